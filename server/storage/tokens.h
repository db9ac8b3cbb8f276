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

typedef struct {
    lk_name name;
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

/* Revokes and logs. Unless `force`, LK_E_CONFLICT for the last admin token. */
LK_MUST lk_status lk_store_revoke_token(lk_store *store, const char *actor, const lk_name *name,
                                        bool force, lk_error *err);

/* Borrowed. Times are seconds since 1970, and 0 means never. */
typedef struct {
    const char *name;
    lk_role role;
    int64_t created;
    const char *creator;
    int64_t revoked;
} lk_stored_token;

typedef lk_status lk_token_visitor(const lk_stored_token *token, void *context, lk_error *err);

/* Visits every token, oldest first. The visitor must not use the transaction. */
LK_MUST lk_status lk_tokens_list(lk_tx *tx, lk_token_visitor *visit, void *context, lk_error *err);

#endif
