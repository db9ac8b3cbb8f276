/* Calling off what one actor has set in motion, as when their token is revoked. */
#ifndef LK_SERVER_CEREMONY_RECALL_H
#define LK_SERVER_CEREMONY_RECALL_H

#include "server/ceremony/known.h"

/* The caller sets the first three members, zeroes the rest, and frees it in any case. */
typedef struct {
    const lk_dealer *dealer;
    const char *opener; /* as the log names them */
    const char *actor;  /* who calls the ceremonies off */
    json_t *cancelled;  /* the ids of those that were closed */
    json_t *kept;       /* the ids of those whose uncollected shares are the last way to a secret */
} lk_recall;

/*
 * Within lk_store_write: closes every ceremony of the opener as lk_ceremony_close does, whether it
 * is open or holds a result, except those that it lists as kept. Each call starts both lists anew.
 */
LK_MUST lk_status lk_ceremonies_recall(lk_tx *tx, lk_recall *recall, lk_error *err);

/* Leaves the first three members. */
void lk_recall_free(lk_recall *recall);

#endif
