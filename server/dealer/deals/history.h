/* What befell a deal after it was made is in no manifest, so the audit log must vouch for it. */
#ifndef LK_SERVER_DEALER_DEALS_HISTORY_H
#define LK_SERVER_DEALER_DEALS_HISTORY_H

#include "server/storage/deals.h"

/* LK_E_STORAGE if the deal, loaded with its holders and verified, is not as the log leaves it. */
LK_MUST lk_status lk_history_check(lk_tx *tx, const lk_stored_deal *deal, lk_error *err);

#endif
