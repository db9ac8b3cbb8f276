/* What the dealer writes down about a new deal, and what it tells of a deal. */
#ifndef LK_SERVER_DEALER_DEALS_RECORD_H
#define LK_SERVER_DEALER_DEALS_RECORD_H

#include "lib/deal.h"
#include "server/dealer/call.h"
#include "server/dealer/deals/exposure.h"

/*
 * Within lk_store_write: stores the public side of `made` and logs "deal.created". `about` gives
 * the state, the creator, and any idempotency key or replaced deal; the rest comes from `made`.
 * A key that is still in `made` counts as shown.
 */
LK_MUST lk_status lk_deal_store(lk_tx *tx, const lk_dealer *dealer, const lk_deal *made,
                                const lk_stored_deal *about, const lk_delivery *delivery,
                                lk_error *err);

/* These make a new value, or NULL when out of memory. */

/* A stored time, which is 0 for never. */
json_t *lk_time_or_null(int64_t seconds);

/* [{"holder", "share"}], or with a kit "card" for those who have one. Secret unless encrypted. */
json_t *lk_deal_shares_json(const lk_deal *made);

/* A row of the list of deals. */
json_t *lk_deal_summary_json(const lk_stored_deal *deal);

/* Adds `revoked`, `proved`, `appointed` and `stands_for` to an object, as lk_json_set does. */
void lk_holder_status_set(json_t **object, const lk_stored_holder *holder);

#endif
