/* The end of a ceremony, and of a deal. All of these run within lk_store_write. */
#ifndef LK_SERVER_DEALER_CEREMONY_CLOSE_H
#define LK_SERVER_DEALER_CEREMONY_CLOSE_H

#include "server/dealer/ceremony/loaded.h"

/*
 * Erases the boxes and logs it. `ending` is LK_CEREMONY_CANCELLED or LK_CEREMONY_EXPIRED; a
 * complete ceremony keeps its state. If shares were made and never collected, nobody holds them:
 * the appointee is revoked, or the new deal retired. Does nothing to a ceremony that is closed.
 */
LK_MUST lk_status lk_ceremony_close(lk_tx *tx, lk_stored_ceremony *ceremony,
                                    lk_ceremony_state ending, const char *actor, lk_error *err);

/* The same for a veto, whatever the state was. The log keeps the holder's `token`. */
LK_MUST lk_status lk_ceremony_veto(lk_tx *tx, lk_stored_ceremony *ceremony, const char *holder,
                                   const char *token, lk_error *err);

/*
 * Retires a deal, logs it, and cancels its ceremonies that are open or wait out a delay. `by` is
 * the deal in its place, or NULL.
 */
LK_MUST lk_status lk_deal_retire(lk_tx *tx, const char *deal, const char *reason, const char *by,
                                 const char *actor, lk_error *err);

/*
 * Before a rotation's deal `id` is given up: LK_E_WOULD_LOCK_OUT if it is pending, and a forced
 * revocation has left the deal that it replaces without a quorum. LK_E_STORAGE if that is damaged.
 */
LK_MUST lk_status lk_rotation_check_way_back(lk_tx *tx, const lk_dealer *dealer, const char *id,
                                             lk_error *err);

/* Retires the deal that a complete rotation made. LK_E_CONFLICT if it is in force by now. */
LK_MUST lk_status lk_rotation_abandon(lk_tx *tx, const lk_stored_ceremony *ceremony,
                                      const char *actor, lk_error *err);

#endif
