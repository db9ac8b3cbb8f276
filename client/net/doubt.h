/* An act is in doubt when the dealer may have done it, although the request failed. */
#ifndef LK_NET_DOUBT_H
#define LK_NET_DOUBT_H

#include "client/net/dealer.h"
#include "client/net/https.h"

/* For a request that failed. `problem` is the JSON that came, or NULL. */
bool lk_doubt_follows(const lk_https_answer *raw, const json_t *problem);

/* Adds to the message what to check before the request is repeated, and marks the command. */
void lk_doubt_advise(const lk_call *request, lk_error *err);

#endif
