/*
 * Checks stored deals against their signed manifests. These only read, use no more of `dealer` than
 * its two keys, and work on tables of any version, so they serve for a backup's copy too.
 */
#ifndef LK_SERVER_DEALER_DEALS_VERIFY_H
#define LK_SERVER_DEALER_DEALS_VERIFY_H

#include "server/dealer/dealer.h"
#include "server/storage/deals.h"

/*
 * Checks the manifest's signature, dealer and id, the sealed secret and the kit (unless erased on
 * purpose), the holders' rows, and the columns that repeat the manifest. LK_E_STORAGE names the
 * deal, the fault and the remedy. State and revocations are held against the log. Nothing vouches
 * for possession keys.
 */
LK_MUST lk_status lk_deal_verify(lk_tx *tx, const lk_dealer *dealer, const char *id, lk_error *err);

/*
 * The same for the oldest deal whose position is above `*position`, which starts as 0 and moves on
 * to that deal, sound or not. LK_E_NOT_FOUND after the last. If `*position` did not move, the
 * failure is the database's and not one deal's.
 */
LK_MUST lk_status lk_deal_verify_next(lk_tx *tx, const lk_dealer *dealer, int64_t *position,
                                      lk_error *err);

#endif
