#include "server/dealer/tokens/revoke.h"

#include <string.h>

#include "core/base/memory.h"
#include "proto/text/text.h"
#include "server/dealer/ceremony/recall.h"
#include "server/storage/log.h"
#include "server/storage/tokens.h"

enum {
    MOST_NAMED = 100 /* deals, and appointees; the log has the rest */
};

typedef struct {
    const lk_dealer *dealer;
    const lk_token_revocation *asked;
    lk_name name;
    const char *number; /* "#2", or "" */

    lk_token_list tokens;
    const lk_stored_token *root; /* the token that was named */
    size_t family_count;
    const lk_stored_token **family; /* the root, then its descendants, oldest first */
    json_t *report;
} revocation;

static void revocation_free(revocation *work)
{
    lk_token_list_free(&work->tokens);
    lk_free((void *)work->family);
    json_decref(work->report);
    *work = (revocation){work->dealer, work->asked, work->name, .number = work->number};
}

static lk_status find_root(revocation *work, lk_error *err)
{
    for (size_t i = 0; i < work->tokens.count; i++) {
        const lk_stored_token *token = &work->tokens.items[i];
        if (strcmp(token->name.text, work->name.text) == 0 &&
            (*work->number == '\0' || strcmp(strchr(token->id.text, '#'), work->number) == 0)) {
            work->root = token;
        }
    }
    if (work->root == NULL) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "no token named %s%s is in force; `latinkey token list` shows them",
                       work->name.text, lk_text_brief(work->number).text);
    }
    if (work->root->revoked != 0 && !work->asked->descendants) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the token %s is already revoked; add --descendants to revoke the tokens "
                       "that descend from it",
                       work->root->actor.text);
    }
    return LK_OK;
}

/* Release 1 knew a creator only by name: it was then the latest token of that name. */
static const lk_stored_token *parent_of(const lk_token_list *tokens, size_t child)
{
    const char *creator = tokens->items[child].creator.text;
    for (size_t i = child; i-- > 0;) {
        const lk_stored_token *token = &tokens->items[i];
        if (strcmp(token->actor.text, creator) == 0 ||
            strcmp(token->former_actor.text, creator) == 0) {
            return token;
        }
    }
    return NULL;
}

static bool in_family(const revocation *work, const lk_stored_token *token)
{
    for (size_t i = 0; i < work->family_count; i++) {
        if (work->family[i] == token) {
            return true;
        }
    }
    return false;
}

/* A parent is older than its child, so one pass finds every generation. */
static lk_status find_family(revocation *work, lk_error *err)
{
    work->family = lk_alloc(work->tokens.count, sizeof(const lk_stored_token *));
    if (work->family == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < work->tokens.count; i++) {
        const lk_stored_token *token = &work->tokens.items[i];
        if (token == work->root || in_family(work, parent_of(&work->tokens, i))) {
            work->family[work->family_count++] = token;
        }
    }
    return LK_OK;
}

static bool is_target(const revocation *work, const lk_stored_token *token)
{
    return token == work->root || (work->asked->descendants && in_family(work, token));
}

static lk_status check_admin_left(const revocation *work, lk_error *err)
{
    for (size_t i = 0; i < work->tokens.count; i++) {
        const lk_stored_token *token = &work->tokens.items[i];
        if (token->role == LK_ROLE_ADMIN && token->revoked == 0 && !is_target(work, token)) {
            return LK_OK;
        }
    }
    if (work->asked->descendants && work->family_count > 1) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s and its descendants include the last admin token; first run `latinkeyd "
                       "new-admin` on the dealer's machine, or force it and run that later",
                       work->root->actor.text);
    }
    return LK_FAIL(err, LK_E_CONFLICT,
                   "%s is the last admin token; create another first, or force it and later run "
                   "`latinkeyd new-admin` on the dealer's machine",
                   work->root->actor.text);
}

/* Takes `item`. A failure leaves the report NULL. */
static void add_item(revocation *work, const char *list, json_t *item)
{
    if (json_array_append_new(json_object_get(work->report, list), item) != 0) {
        json_decref(work->report);
        work->report = NULL;
    }
}

static void name_descendants(revocation *work)
{
    size_t in_force = 0;
    for (size_t i = 1; i < work->family_count; i++) {
        const lk_stored_token *token = work->family[i];
        const char *state = is_target(work, token) ? "revoked now" : "in force";
        in_force += token->revoked == 0 && !is_target(work, token) ? 1 : 0;
        add_item(work, "descendants",
                 json_pack("{s:s, s:s, s:s, s:s, s:s}", "name", token->name.text, "actor",
                           token->actor.text, "role", lk_role_name(token->role), "creator",
                           token->creator.text, "state",
                           token->revoked != 0 ? "revoked earlier" : state));
    }
    if (in_force > 0) {
        add_item(work, "warnings",
                 json_sprintf("tokens that descend from %s are still in force, and so are their "
                              "ceremonies. If it leaked, run: latinkey token revoke \"%s\" "
                              "--descendants",
                              work->root->actor.text, work->root->id.text));
    }
}

static lk_status cancel_ceremonies(lk_tx *tx, revocation *work, const char *opener, lk_error *err)
{
    LK_AUTO(lk_recall) recall = {work->dealer, opener, .actor = work->asked->actor};
    LK_TRY(lk_ceremonies_recall(tx, &recall, err));
    for (size_t i = 0; i < json_array_size(recall.cancelled); i++) {
        json_t *id = json_array_get(recall.cancelled, i);
        add_item(work, "cancelled", json_pack("{s:O, s:s}", "ceremony", id, "by", opener));
    }
    for (size_t i = 0; i < json_array_size(recall.kept); i++) {
        json_t *id = json_array_get(recall.kept, i);
        add_item(work, "kept", json_pack("{s:O, s:s}", "ceremony", id, "by", opener));
        add_item(work, "warnings",
                 json_sprintf("ceremony %s was not cancelled, because its new shares are the last "
                              "way to the secret. Any admin can still collect them, for the key "
                              "that %s chose",
                              json_string_value(id), opener));
    }
    return LK_OK;
}

static lk_status name_result(json_t *record, void *context, lk_error *err)
{
    (void)err;
    json_t *holder = json_object_get(json_object_get(record, "details"), "holder");
    add_item(context, holder != NULL ? "appointees" : "deals",
             json_pack("{s:O, s:O*, s:O}", "deal", json_object_get(record, "deal"), "holder",
                       holder, "by", json_object_get(record, "actor")));
    return LK_OK;
}

/* The log names a ceremony's opener as the actor of the deal or appointee that it made. */
static lk_status name_results(lk_tx *tx, revocation *work, const char *actor, lk_error *err)
{
    static const char *const kinds[][2] = {{"deals", "deal.created"},
                                           {"appointees", "holder.appointed"}};
    for (size_t i = 0; i < LK_COUNT(kinds); i++) {
        const size_t named = json_array_size(json_object_get(work->report, kinds[i][0]));
        const lk_log_filter filter = {.actor = actor,
                                      .action = kinds[i][1],
                                      .limit = MOST_NAMED - (int64_t)named,
                                      .newest_first = true};
        if (filter.limit == 0) {
            continue;
        }
        LK_TRY(lk_log_list(tx, &filter, name_result, work, err));
        if (json_array_size(json_object_get(work->report, kinds[i][0])) == MOST_NAMED) {
            add_item(work, "warnings",
                     json_sprintf("only %d %s are named; `latinkey log list --action %s` shows all",
                                  MOST_NAMED, kinds[i][0], kinds[i][1]));
        }
    }
    return LK_OK;
}

/* What a namesake did under release 1 bears the bare name, so it is taken for this token's too. */
static lk_status contain(lk_tx *tx, revocation *work, const lk_stored_token *token, lk_error *err)
{
    const char *const actors[] = {token->actor.text, token->former_actor.text};
    const size_t count = strcmp(actors[0], actors[1]) == 0 ? 1 : 2;
    if (is_target(work, token) && token->revoked == 0) {
        LK_TRY(lk_tokens_log(tx, work->asked->actor, "token.revoked", token, err));
    }
    for (size_t i = 0; i < count; i++) {
        if (is_target(work, token)) {
            LK_TRY(cancel_ceremonies(tx, work, actors[i], err));
        }
        LK_TRY(name_results(tx, work, actors[i], err));
    }
    return LK_OK;
}

static lk_status commit(lk_tx *tx, void *context, lk_error *err)
{
    revocation *work = context;
    revocation_free(work);
    LK_TRY(lk_log_check_actor(tx, work->asked->actor, err));
    LK_TRY(lk_tokens_load(tx, &work->tokens, err));
    LK_TRY(find_root(work, err));
    LK_TRY(find_family(work, err));
    if (!work->asked->force) {
        LK_TRY(check_admin_left(work, err));
    }
    work->report = json_pack("{s:s, s:s, s:b, s:[], s:[], s:[], s:[], s:[], s:[]}", "revoked",
                             work->root->name.text, "actor", work->root->actor.text,
                             "already_revoked", work->root->revoked != 0, "descendants",
                             "cancelled", "kept", "deals", "appointees", "warnings");
    name_descendants(work);
    for (size_t i = 0; i < work->family_count; i++) {
        LK_TRY(contain(tx, work, work->family[i], err));
    }
    /* Last, since whoever revokes may be among them, and could then log nothing more. */
    for (size_t i = 0; i < work->family_count; i++) {
        if (is_target(work, work->family[i])) {
            LK_TRY(lk_tokens_revoke(tx, work->family[i], err));
        }
    }
    return work->report == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_token_revoke(const lk_dealer *dealer, const lk_token_revocation *asked,
                          json_t **report, lk_error *err)
{
    *report = NULL;
    const size_t length = strcspn(asked->token, "#");
    LK_AUTO(revocation) work = {dealer, asked, .number = asked->token + length};
    LK_AUTO_FREE char *name = lk_strdup(asked->token);
    if (name == NULL) {
        return LK_NO_MEMORY(err);
    }
    name[length] = '\0';
    LK_TRY(lk_token_name_parse(&work.name, name, err));
    LK_TRY(lk_store_write(dealer->store, commit, &work, err));
    *report = json_incref(work.report);
    return LK_OK;
}
