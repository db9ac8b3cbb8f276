/* A holder's way to the dealer of their share. */
#ifndef LK_CLIENT_CEREMONY_REACH_H
#define LK_CLIENT_CEREMONY_REACH_H

#include "client/net/dealer.h"
#include "proto/ceremony/statement.h"

/*
 * For a bare share. Sends the request to the server with the pinned TLS key. A server with another
 * key gets only a random challenge, unless `dealer` vouches for that key in its answer. Release
 * `*answer` in any case.
 */
LK_MUST lk_status lk_reach_dealer(json_t **answer, const lk_call *request, const char *url,
                                  const char *pin, const lk_public_key *dealer, lk_error *err);

/*
 * For a reply or a veto, which any server may carry. Gives the answer only as the receipt of
 * `dealer` states it. A refusal is not signed, so its words are passed on only if the server has
 * the TLS key of `pin`, which may be NULL. Release `*answer` in any case.
 */
LK_MUST lk_status lk_deliver_statement(json_t **answer, const lk_call *request, const char *url,
                                       const char *pin, const lk_statement *statement,
                                       const lk_public_key *dealer, lk_error *err);

#endif
