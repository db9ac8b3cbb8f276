/* What leaves the dealer with a ceremony's result. */
#ifndef LK_SERVER_DEALER_CEREMONY_COLLECTED_H
#define LK_SERVER_DEALER_CEREMONY_COLLECTED_H

#include "proto/ceremony/terms.h"
#include "server/dealer/dealer.h"
#include "server/storage/ceremonies.h"

/* Within lk_store_write, once the ceremony is stored as collected: marks its deal accordingly. */
LK_MUST lk_status lk_collection_mark(lk_tx *tx, const lk_dealer *dealer,
                                     const lk_stored_ceremony *ceremony, lk_error *err);

/* Whether the secret counts as recovered when the result is collected, and not at the quorum. */
bool lk_recovers_at_collection(const lk_terms *terms);

/* Logs "deal.recovered". The ceremony is loaded with its names. */
LK_MUST lk_status lk_recovery_log(lk_tx *tx, const lk_stored_ceremony *ceremony,
                                  const lk_terms *terms, const char *actor, lk_error *err);

#endif
