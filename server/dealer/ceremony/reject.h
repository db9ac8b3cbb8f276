/* Dropping a reply to a blind ceremony, which only its recipient can find to be bad. */
#ifndef LK_SERVER_DEALER_CEREMONY_REJECT_H
#define LK_SERVER_DEALER_CEREMONY_REJECT_H

#include "server/dealer/ceremony/loaded.h"

/*
 * Within lk_store_write: drops the reply of the `holder` whom a person means by `typed`, and opens
 * the ceremony again unless the rest are a quorum. Leaves `ceremony->stored` as it is afterwards.
 */
LK_MUST lk_status lk_reply_reject(lk_tx *tx, lk_name *holder, const lk_dealer *dealer,
                                  lk_loaded_ceremony *ceremony, const char *typed,
                                  const char *actor, lk_error *err);

#endif
