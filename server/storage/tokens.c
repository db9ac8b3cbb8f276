#include "server/storage/tokens.h"

#include <inttypes.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "server/storage/log.h"
#include "server/storage/sql.h"

/* It lets secret scanners know a token. */
#define PREFIX "lkt_"

enum {
    RANDOM_BYTES = 32
};

typedef struct {
    uint8_t bytes[crypto_generichash_BYTES];
} token_hash;

/* A token is 256 random bits, so a fast hash with no salt leaves nothing to guess. */
static token_hash hash_of(const char *text)
{
    token_hash hash;
    crypto_generichash(hash.bytes, sizeof hash.bytes, (const uint8_t *)text, strlen(text), NULL, 0);
    return hash;
}

static lk_role read_role(const lk_value *value)
{
    return value->integer == LK_ROLE_ADMIN ? LK_ROLE_ADMIN : LK_ROLE_AUDITOR;
}

const char *lk_role_name(lk_role role)
{
    return role == LK_ROLE_ADMIN ? "admin" : "auditor";
}

lk_status lk_role_parse(lk_role *role, const char *text, lk_error *err)
{
    *role = strcmp(text, lk_role_name(LK_ROLE_ADMIN)) == 0 ? LK_ROLE_ADMIN : LK_ROLE_AUDITOR;
    return strcmp(text, lk_role_name(*role)) == 0
               ? LK_OK
               : LK_FAIL(err, LK_E_INPUT, "the role must be admin or auditor");
}

void lk_api_token_generate(lk_api_token *token)
{
    uint8_t random[RANDOM_BYTES];
    randombytes_buf(random, sizeof random);
    *token = (lk_api_token){PREFIX};
    sodium_bin2base64(token->text + strlen(PREFIX), sizeof token->text - strlen(PREFIX), random,
                      sizeof random, sodium_base64_VARIANT_URLSAFE_NO_PADDING);
    sodium_memzero(random, sizeof random);
}

/*
 * The column `name` holds the actor. Release 1 stored a reused name bare, so that one is numbered
 * as it is read: this counts the rows up to it that have the same text.
 */
#define USE                                                                                        \
    "(SELECT count(*) FROM tokens AS earlier"                                                      \
    " WHERE earlier.name = tokens.name AND earlier.position <= tokens.position)"

static lk_token_actor numbered(const char *name, int64_t use)
{
    lk_token_actor actor;
    if (use > 1) {
        snprintf(actor.text, sizeof actor.text, "%.*s#%" PRId64, LK_MAX_NAME, name, use);
    } else {
        snprintf(actor.text, sizeof actor.text, "%s", name);
    }
    return actor;
}

typedef struct {
    token_hash hash;
    lk_caller *caller;
} lookup;

static lk_status caller_row(const lk_value *row, void *context, lk_error *err)
{
    (void)err;
    lk_caller *caller = context;
    caller->actor = numbered(lk_value_text(&row[0]), row[1].integer);
    caller->role = read_role(&row[2]);
    return LK_OK;
}

static lk_status find_caller(lk_tx *tx, void *context, lk_error *err)
{
    const lookup *wanted = context;
    *wanted->caller = (lk_caller){0};
    return lk_sql_each(tx,
                       LK_SQL("SELECT name, " USE
                              ", role FROM tokens WHERE hash = $1 AND revoked = 0",
                              lk_sql_blob(wanted->hash.bytes, sizeof wanted->hash.bytes)),
                       caller_row, wanted->caller, err);
}

lk_status lk_store_authenticate(lk_store *store, const char *bearer, lk_caller *caller,
                                lk_error *err)
{
    *caller = (lk_caller){0};
    lookup wanted = {.hash = hash_of(bearer), .caller = caller};
    LK_TRY(lk_store_read_one(store, find_caller, &wanted, err));
    if (caller->actor.text[0] == '\0') {
        return LK_FAIL(err, LK_E_UNAUTHORIZED,
                       "the token is unknown or was revoked; ask an admin for a new profile");
    }
    return LK_OK;
}

static lk_status any_token(lk_tx *tx, void *context, lk_error *err)
{
    int64_t found = 0;
    const lk_status status =
        lk_sql_number(tx, LK_SQL_PLAIN("SELECT 1 FROM tokens LIMIT 1"), &found, err);
    *(bool *)context = found != 0;
    return status;
}

lk_status lk_store_has_tokens(lk_store *store, bool *any, lk_error *err)
{
    *any = false;
    return lk_store_read_one(store, any_token, any, err);
}

static lk_status keep_token(const lk_value *row, void *context, lk_error *err)
{
    lk_token_list *list = context;
    lk_stored_token *items = lk_grow(list->items, list->count + 1, sizeof *items);
    if (items == NULL) {
        return LK_NO_MEMORY(err);
    }
    list->items = items;
    const char *stored = lk_value_text(&row[0]);
    lk_stored_token *token = &items[list->count++];
    *token = (lk_stored_token){.actor = numbered(stored, row[1].integer),
                               .former_actor = numbered(stored, 1),
                               .role = read_role(&row[2]),
                               .created = row[3].integer,
                               .creator = numbered(lk_value_text(&row[4]), 1),
                               .revoked = row[5].integer,
                               .position = row[6].integer};
    snprintf(token->name.text, sizeof token->name.text, "%.*s", (int)strcspn(stored, "#"), stored);
    token->id = token->actor;
    if (strchr(token->actor.text, '#') == NULL) {
        snprintf(token->id.text, sizeof token->id.text, "%s#1", token->name.text);
    }
    return LK_OK;
}

lk_status lk_tokens_load(lk_tx *tx, lk_token_list *list, lk_error *err)
{
    lk_token_list_free(list);
    return lk_sql_each(tx,
                       LK_SQL_PLAIN("SELECT name, " USE ", role, created, creator, revoked,"
                                    " position FROM tokens ORDER BY position"),
                       keep_token, list, err);
}

void lk_token_list_free(lk_token_list *list)
{
    lk_free(list->items);
    *list = (lk_token_list){0};
}

lk_status lk_tokens_log(lk_tx *tx, const char *actor, const char *action,
                        const lk_stored_token *token, lk_error *err)
{
    json_auto_t *details = json_object();
    lk_json_set(&details, "name", lk_json_text(token->name.text));
    lk_json_set(&details, "role", json_string(lk_role_name(token->role)));
    if (strcmp(token->actor.text, token->name.text) != 0) {
        lk_json_set(&details, "actor", lk_json_text(token->actor.text));
    }
    const lk_event event = {.actor = actor, .action = action, .details = details};
    return details == NULL ? LK_NO_MEMORY(err) : lk_log_append(tx, &event, err);
}

lk_status lk_tokens_revoke(lk_tx *tx, const lk_stored_token *token, lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("UPDATE tokens SET revoked = $2 WHERE position = $1 AND revoked = 0",
                             lk_sql_integer(token->position), lk_sql_integer(lk_time_now())),
                      err);
}

typedef struct {
    const char *creator;
    lk_name name;
    lk_role role;
    token_hash hash;
} new_token;

/* Names that differ only by case count as one, since a reader would not tell them apart. */
static lk_status choose_actor(lk_tx *tx, const lk_name *name, lk_token_actor *actor, lk_error *err)
{
    LK_AUTO(lk_token_list) tokens = {0};
    LK_TRY(lk_tokens_load(tx, &tokens, err));
    int64_t use = 1;
    for (size_t i = 0; i < tokens.count; i++) {
        const lk_stored_token *token = &tokens.items[i];
        if (!lk_names_alike(&token->name, name)) {
            continue;
        }
        if (token->revoked == 0) {
            return LK_FAIL(err, LK_E_EXISTS,
                           "a token named %s is in force; choose another name, or revoke it first",
                           lk_text_brief(token->name.text).text);
        }
        use++;
    }
    *actor = numbered(name->text, use);
    return LK_OK;
}

static lk_status add_token(lk_tx *tx, void *context, lk_error *err)
{
    const new_token *made = context;
    lk_stored_token token = {.name = made->name, .role = made->role};
    LK_TRY(choose_actor(tx, &made->name, &token.actor, err));
    LK_TRY(lk_tokens_log(tx, made->creator, "token.created", &token, err));
    return lk_sql_run(
        tx,
        LK_SQL("INSERT INTO tokens (position, hash, name, role, created, creator, revoked)"
               " VALUES ((SELECT coalesce(max(position), 0) + 1 FROM tokens), $1, $2, $3, $4,"
               " $5, 0)",
               lk_sql_blob(made->hash.bytes, sizeof made->hash.bytes),
               lk_sql_text(token.actor.text), lk_sql_integer(made->role),
               lk_sql_integer(lk_time_now()), lk_sql_text(made->creator)),
        err);
}

lk_status lk_token_name_parse(lk_name *name, const char *text, lk_error *err)
{
    const lk_status status = lk_name_parse(name, text, strlen(text), err);
    if (status == LK_E_POLICY) {
        return LK_FAIL(err, LK_E_INPUT, "a token is named as a holder is: %s",
                       err == NULL ? "" : err->message);
    }
    return status;
}

lk_status lk_store_add_token(lk_store *store, const char *actor, const lk_name *name, lk_role role,
                             const lk_api_token *token, lk_error *err)
{
    new_token made = {.creator = actor, .name = *name, .role = role, .hash = hash_of(token->text)};
    return lk_store_write(store, add_token, &made, err);
}

typedef struct {
    new_token tokens[2];
    bool found_some;
} first_tokens;

static lk_status add_first_tokens(lk_tx *tx, void *context, lk_error *err)
{
    first_tokens *first = context;
    LK_TRY(any_token(tx, &first->found_some, err));
    for (size_t i = 0; i < LK_COUNT(first->tokens) && !first->found_some; i++) {
        LK_TRY(add_token(tx, &first->tokens[i], err));
    }
    return LK_OK;
}

lk_status lk_store_first_tokens(lk_store *store, const char *admin, const char *auditor,
                                bool *stored, lk_error *err)
{
    first_tokens first = {
        .tokens = {{LK_ACTOR_DAEMON, {"admin"}, LK_ROLE_ADMIN, hash_of(admin)},
                   {LK_ACTOR_DAEMON, {"auditor"}, LK_ROLE_AUDITOR, hash_of(auditor)}}};
    *stored = false;
    LK_TRY(lk_store_write(store, add_first_tokens, &first, err));
    *stored = !first.found_some;
    return LK_OK;
}
