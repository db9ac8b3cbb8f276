/* Release 1 let the ceremonies of a revoked token go on. */
#ifndef LK_SERVER_DEALER_TOKENS_ORPHANS_H
#define LK_SERVER_DEALER_TOKENS_ORPHANS_H

#include "server/dealer/dealer.h"

/* Cancels them as a revocation does today. Writes only if there are any. */
LK_MUST lk_status lk_orphans_cancel(const lk_dealer *dealer, lk_error *err);

#endif
