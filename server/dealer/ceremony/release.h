/* The one way in which a ceremony's result leaves the dealer. */
#ifndef LK_SERVER_DEALER_CEREMONY_RELEASE_H
#define LK_SERVER_DEALER_CEREMONY_RELEASE_H

#include "server/dealer/ceremony/loaded.h"

/*
 * Within lk_store_write: loads `ceremony->stored` again, checks that its result may leave, records
 * that it does, and gives it as members for the answer. Release `*members` in any case.
 */
LK_MUST lk_status lk_ceremony_release(lk_tx *tx, json_t **members, const lk_dealer *dealer,
                                      lk_loaded_ceremony *ceremony, const char *actor,
                                      lk_error *err);

#endif
