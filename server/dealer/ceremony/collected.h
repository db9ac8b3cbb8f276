/* What leaves the dealer with a ceremony's result. */
#ifndef LK_SERVER_DEALER_CEREMONY_COLLECTED_H
#define LK_SERVER_DEALER_CEREMONY_COLLECTED_H

#include "server/dealer/dealer.h"
#include "server/storage/ceremonies.h"

/* Within lk_store_write, once the ceremony is stored as collected: marks its deal accordingly. */
LK_MUST lk_status lk_collection_mark(lk_tx *tx, const lk_dealer *dealer,
                                     const lk_stored_ceremony *ceremony, lk_error *err);

#endif
