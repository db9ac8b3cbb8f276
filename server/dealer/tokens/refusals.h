/*
 * Logging the requests that a valid token's role does not allow. A token gets ten records an hour,
 * counted in the log itself, so the bound holds across replicas and restarts. Past it the token is
 * muted: each process counts what it omits, and logs that number when the hour is over.
 */
#ifndef LK_SERVER_DEALER_TOKENS_REFUSALS_H
#define LK_SERVER_DEALER_TOKENS_REFUSALS_H

#include "server/storage/tokens.h"

/* Counts the refusal and returns true if the token is known to be muted. Never uses storage. */
bool lk_refusals_omit(const lk_token_actor *actor);

/* Logs the refusal, or counts it if the token is muted or the write fails. `route` is a pattern. */
void lk_refusals_log(lk_store *store, const lk_token_actor *actor, const char *method,
                     const char *route);

/* Call about once a second. Logs the counts of tokens that are no longer muted. */
LK_MUST lk_status lk_refusals_maintain(lk_store *store, lk_error *err);

/* Logs every count that is left. Call it once no more requests come. */
void lk_refusals_finish(lk_store *store);

#endif
