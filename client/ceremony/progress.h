/* How far a ceremony has come, and waiting for the rest. `ceremony` is the dealer's JSON. */
#ifndef LK_CLIENT_CEREMONY_PROGRESS_H
#define LK_CLIENT_CEREMONY_PROGRESS_H

#include "client/net/dealer.h"
#include "proto/ceremony/terms.h"

enum {
    LK_FEW_HOLDERS = 12 /* whose names fit into a line of progress */
};

/* Appends the names of those who have submitted, or "nobody". */
void lk_ceremony_add_submitted(lk_buf *out, const json_t *ceremony);

/* Whether it has its quorum, and waits out the deal's delay. */
bool lk_ceremony_counts_down(const json_t *ceremony);

/* Appends the state with its countdown or its veto, escaped: "releases in 1d 23h". */
void lk_ceremony_add_state(lk_buf *out, const json_t *ceremony);

/* Says who has submitted and who is still needed, or how long the delay has to run. */
void lk_ceremony_say_progress(const json_t *ceremony);

/* Replaces `*ceremony` with the dealer's present description. A failure leaves it in place. */
LK_MUST lk_status lk_ceremony_fetch(json_t **ceremony, lk_remote *dealer, const lk_ceremony_id *id,
                                    lk_error *err);

/* Fetches until it is neither open nor counting down, and waits for a dealer that restarts too. */
LK_MUST lk_status lk_ceremony_await(json_t **ceremony, lk_remote *dealer, const lk_terms *terms,
                                    lk_error *err);

#endif
