#include "server/storage/tokens.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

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

typedef struct {
    token_hash hash;
    lk_caller *caller;
} lookup;

static lk_status caller_row(const lk_value *row, void *context, lk_error *err)
{
    (void)err;
    lk_caller *caller = context;
    snprintf(caller->name.text, sizeof caller->name.text, "%s", lk_value_text(&row[0]));
    caller->role = read_role(&row[1]);
    return LK_OK;
}

static lk_status find_caller(lk_tx *tx, void *context, lk_error *err)
{
    const lookup *wanted = context;
    *wanted->caller = (lk_caller){0};
    return lk_sql_each(tx,
                       LK_SQL("SELECT name, role FROM tokens WHERE hash = $1 AND revoked = 0",
                              lk_sql_blob(wanted->hash.bytes, sizeof wanted->hash.bytes)),
                       caller_row, wanted->caller, err);
}

lk_status lk_store_authenticate(lk_store *store, const char *bearer, lk_caller *caller,
                                lk_error *err)
{
    *caller = (lk_caller){0};
    lookup wanted = {.hash = hash_of(bearer), .caller = caller};
    const lk_status status = lk_store_glance(store, find_caller, &wanted, err);
    if (status == LK_OK && caller->name.text[0] == '\0') {
        return LK_FAIL(err, LK_E_UNAUTHORIZED,
                       "the token is unknown or was revoked; ask an admin for a new profile");
    }
    return status;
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
    return lk_store_glance(store, any_token, any, err);
}

typedef struct {
    lk_token_visitor *visit;
    void *context;
} listing;

static lk_status list_row(const lk_value *row, void *context, lk_error *err)
{
    const listing *list = context;
    const lk_stored_token token = {.name = lk_value_text(&row[0]),
                                   .role = read_role(&row[1]),
                                   .created = row[2].integer,
                                   .creator = lk_value_text(&row[3]),
                                   .revoked = row[4].integer};
    return list->visit(&token, list->context, err);
}

lk_status lk_tokens_list(lk_tx *tx, lk_token_visitor *visit, void *context, lk_error *err)
{
    listing list = {.visit = visit, .context = context};
    return lk_sql_each(
        tx,
        LK_SQL_PLAIN("SELECT name, role, created, creator, revoked FROM tokens ORDER BY position"),
        list_row, &list, err);
}

/* The creation or revocation of one token. */
typedef struct {
    const char *actor;
    lk_name name;
    lk_role role;
    token_hash hash;
    bool force;
} change;

static lk_status log_change(lk_tx *tx, const change *made, const char *action, lk_error *err)
{
    json_t *details =
        json_pack("{s:s, s:s}", "name", made->name.text, "role", lk_role_name(made->role));
    const lk_event event = {.actor = made->actor, .action = action, .details = details};
    const lk_status status = details == NULL ? LK_NO_MEMORY(err) : lk_log_append(tx, &event, err);
    json_decref(details);
    return status;
}

/* Two people whose names differ only by case could not be told apart in the log. */
static lk_status refuse_namesake(const lk_stored_token *token, void *context, lk_error *err)
{
    lk_name name;
    snprintf(name.text, sizeof name.text, "%s", token->name);
    if (token->revoked == 0 && lk_names_alike(&name, context)) {
        return LK_FAIL(err, LK_E_EXISTS,
                       "a token named %s is in force; choose another name, or revoke it first",
                       lk_text_brief(name.text).text);
    }
    return LK_OK;
}

static lk_status add_token(lk_tx *tx, void *context, lk_error *err)
{
    change *made = context;
    lk_status status = lk_tokens_list(tx, refuse_namesake, &made->name, err);
    if (status == LK_OK) {
        status = lk_sql_run(
            tx,
            LK_SQL("INSERT INTO tokens (position, hash, name, role, created, creator, revoked)"
                   " VALUES ((SELECT coalesce(max(position), 0) + 1 FROM tokens), $1, $2, $3, $4,"
                   " $5, 0)",
                   lk_sql_blob(made->hash.bytes, sizeof made->hash.bytes),
                   lk_sql_text(made->name.text), lk_sql_integer(made->role),
                   lk_sql_integer(lk_time_now()), lk_sql_text(made->actor)),
            err);
    }
    return status == LK_OK ? log_change(tx, made, "token.created", err) : status;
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
    change made = {.actor = actor, .name = *name, .role = role, .hash = hash_of(token->text)};
    return lk_store_write(store, add_token, &made, err);
}

typedef struct {
    change changes[2];
    bool found_some;
} first_tokens;

static lk_status add_first_tokens(lk_tx *tx, void *context, lk_error *err)
{
    first_tokens *first = context;
    lk_status status = any_token(tx, &first->found_some, err);
    for (size_t i = 0; i < LK_COUNT(first->changes) && status == LK_OK && !first->found_some; i++) {
        status = add_token(tx, &first->changes[i], err);
    }
    return status;
}

lk_status lk_store_first_tokens(lk_store *store, const char *admin, const char *auditor,
                                bool *stored, lk_error *err)
{
    first_tokens first = {
        .changes = {{LK_ACTOR_DAEMON, {"admin"}, LK_ROLE_ADMIN, hash_of(admin), false},
                    {LK_ACTOR_DAEMON, {"auditor"}, LK_ROLE_AUDITOR, hash_of(auditor), false}}};
    const lk_status status = lk_store_write(store, add_first_tokens, &first, err);
    *stored = status == LK_OK && !first.found_some;
    return status;
}

static lk_status revoke_token(lk_tx *tx, void *context, lk_error *err)
{
    change *made = context;
    int64_t role = -1;
    int64_t admins = 0;
    lk_status status =
        lk_sql_each(tx,
                    LK_SQL("UPDATE tokens SET revoked = $2 WHERE name = $1 AND revoked = 0"
                           " RETURNING role",
                           lk_sql_text(made->name.text), lk_sql_integer(lk_time_now())),
                    lk_row_integer, &role, err);
    if (status == LK_OK && role < 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "no token named %s is in force; `latinkey token list` shows them",
                       made->name.text);
    }
    made->role = role == LK_ROLE_ADMIN ? LK_ROLE_ADMIN : LK_ROLE_AUDITOR;
    if (status == LK_OK) {
        status = lk_sql_number(tx,
                               LK_SQL("SELECT count(*) FROM tokens WHERE role = $1 AND revoked = 0",
                                      lk_sql_integer(LK_ROLE_ADMIN)),
                               &admins, err);
    }
    if (status == LK_OK && made->role == LK_ROLE_ADMIN && admins == 0 && !made->force) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "%s is the last admin token; create another first, or force it and later "
                       "run `latinkeyd new-admin` on the dealer's machine",
                       made->name.text);
    }
    return status == LK_OK ? log_change(tx, made, "token.revoked", err) : status;
}

lk_status lk_store_revoke_token(lk_store *store, const char *actor, const lk_name *name, bool force,
                                lk_error *err)
{
    change made = {.actor = actor, .name = *name, .force = force};
    return lk_store_write(store, revoke_token, &made, err);
}
