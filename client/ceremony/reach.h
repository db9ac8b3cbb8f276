/* A holder's way to the dealer that signed their share, and to no other server. */
#ifndef LK_CLIENT_CEREMONY_REACH_H
#define LK_CLIENT_CEREMONY_REACH_H

#include "client/net/dealer.h"
#include "proto/token/paseto.h"

/*
 * Sends the request to the server with the pinned TLS key. A server with another key gets only a
 * random challenge, unless `dealer` vouches for that key in its answer. Release `*answer` in any
 * case.
 */
LK_MUST lk_status lk_reach_dealer(json_t **answer, const lk_call *request, const char *url,
                                  const char *pin, const lk_public_key *dealer, lk_error *err);

#endif
