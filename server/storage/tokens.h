/* Named API tokens. Only their hashes are stored, and each request asks the database. */
#ifndef LK_STORAGE_TOKENS_H
#define LK_STORAGE_TOKENS_H

#include <stdint.h>

#include "core/policy/access.h"
#include "server/storage/store.h"

enum {
    LK_API_TOKEN_TEXT = 48 /* "lkt_", 43 characters of base64url and a NUL */
};

/* Stored by number. Zero is the weakest, so that a zeroed value grants least. */
typedef enum {
    LK_ROLE_AUDITOR,
    LK_ROLE_ADMIN
} lk_role;

/* Secret. */
typedef struct {
    char text[LK_API_TOKEN_TEXT];
} lk_api_token;

/*
 * What the log and a ceremony's terms call a token: "ann" for the first of that name, then "ann#2".
 * No name holds a '#', so no two tokens share an actor.
 */
typedef struct {
    char text[LK_MAX_NAME + sizeof "#9223372036854775807"];
} lk_token_actor;

typedef struct {
    lk_token_actor actor;
    lk_role role;
} lk_caller;

/* "auditor" or "admin". */
const char *lk_role_name(lk_role role);
LK_MUST lk_status lk_role_parse(lk_role *role, const char *text, lk_error *err);

/* Token names follow the rules for holders' names. */
LK_MUST lk_status lk_token_name_parse(lk_name *name, const char *text, lk_error *err);

void lk_api_token_generate(lk_api_token *token);

/* One cheap query. LK_E_UNAUTHORIZED if `bearer`, which is secret, is unknown or revoked. */
LK_MUST lk_status lk_store_authenticate(lk_store *store, const char *bearer, lk_caller *caller,
                                        lk_error *err);

/* Whether any token was ever stored. */
LK_MUST lk_status lk_store_has_tokens(lk_store *store, bool *any, lk_error *err);

/* Stores and logs the tokens "admin" and "auditor", unless any token was ever stored. */
LK_MUST lk_status lk_store_first_tokens(lk_store *store, const char *admin, const char *auditor,
                                        bool *stored, lk_error *err);

/* Stores and logs a token. LK_E_EXISTS if one of that name is in force. */
LK_MUST lk_status lk_store_add_token(lk_store *store, const char *actor, const lk_name *name,
                                     lk_role role, const lk_api_token *token, lk_error *err);

/* Times are seconds since 1970, and 0 means never. */
typedef struct {
    int64_t position;
    lk_name name;
    lk_token_actor actor;
    lk_token_actor id;           /* the actor, but "ann#1" for "ann", which may mean any namesake */
    lk_token_actor former_actor; /* the bare name if release 1 reused it, or else the actor */
    lk_token_actor creator;
    lk_role role;
    int64_t created;
    int64_t revoked;
} lk_stored_token;

/* Every token, oldest first. Start from {0}. */
typedef struct {
    size_t count;
    lk_stored_token *items;
} lk_token_list;

/* Replaces what `list` held. Free it after a failure too. */
LK_MUST lk_status lk_tokens_load(lk_tx *tx, lk_token_list *list, lk_error *err);
void lk_token_list_free(lk_token_list *list);

/* Logs "token.created" or "token.revoked". */
LK_MUST lk_status lk_tokens_log(lk_tx *tx, const char *actor, const char *action,
                                const lk_stored_token *token, lk_error *err);

/* Log first: from here on the log takes no record in this token's name. */
LK_MUST lk_status lk_tokens_revoke(lk_tx *tx, const lk_stored_token *token, lk_error *err);

#endif
