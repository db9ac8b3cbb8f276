/* Calling off what one actor has set in motion, as when their token is revoked. */
#ifndef LK_SERVER_DEALER_CEREMONY_RECALL_H
#define LK_SERVER_DEALER_CEREMONY_RECALL_H

#include "server/dealer/ceremony/loaded.h"

/* The caller sets the first four members, zeroes the rest, and frees it in any case. */
typedef struct {
    const lk_dealer *dealer;
    const char *opener; /* as the log names them */
    const char *actor;  /* who calls the ceremonies off; NULL only lists them */
    int64_t until;      /* if not 0, spares those that were opened later */
    json_t *cancelled;  /* the ids of those that were closed */
    json_t *kept;       /* the ids of those whose uncollected shares are the last way to a secret */
} lk_recall;

/*
 * Within lk_store_write: closes every ceremony of the opener as lk_ceremony_close does, whether it
 * is open or holds a result, except those that it lists as kept. Each call starts both lists anew.
 */
LK_MUST lk_status lk_ceremonies_recall(lk_tx *tx, lk_recall *recall, lk_error *err);

/* LK_E_WOULD_LOCK_OUT if closing would give up an appointee who is the last way to the secret. */
LK_MUST lk_status lk_appointment_check_spare(lk_tx *tx, const lk_dealer *dealer,
                                             const lk_stored_ceremony *ceremony, lk_error *err);

/* Leaves the first four members. */
void lk_recall_free(lk_recall *recall);

#endif
