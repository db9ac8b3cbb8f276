/* Revoking a token, and containing what it has set in motion. */
#ifndef LK_SERVER_DEALER_TOKENS_REVOKE_H
#define LK_SERVER_DEALER_TOKENS_REVOKE_H

#include <jansson.h>

#include "server/dealer/dealer.h"

typedef struct {
    const char *actor; /* who revokes */
    const char *token; /* as typed: "ann" is the latest token of that name, and "ann#1" the first */
    bool descendants;  /* revoke those too; the token itself may then be revoked already */
    bool force;        /* even if no admin token is left */
} lk_token_revocation;

/*
 * In one transaction: revokes, cancels the ceremonies of each token revoked, and logs it all.
 * `*report` becomes a new object, which proto/openapi.yaml describes, or NULL on failure.
 * LK_E_NOT_FOUND if there is no such token; LK_E_CONFLICT for the last admin token.
 */
LK_MUST lk_status lk_token_revoke(const lk_dealer *dealer, const lk_token_revocation *asked,
                                  json_t **report, lk_error *err);

#endif
