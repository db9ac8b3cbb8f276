/* The threads that deliver queued notices: one for each webhook, so none waits for another. */
#ifndef LK_SERVER_NOTICES_COURIER_H
#define LK_SERVER_NOTICES_COURIER_H

#include "server/config/webhooks.h"
#include "server/storage/store.h"

typedef struct lk_couriers lk_couriers;

/* Every later event is queued for these webhooks. Both are borrowed. Stop it even on failure. */
LK_MUST lk_status lk_couriers_start(lk_couriers **couriers, lk_store *store,
                                    const lk_webhooks *webhooks, lk_error *err);

/* Cuts requests under way, whose notices stay queued, and frees it. Accepts NULL. */
void lk_couriers_stop(lk_couriers *couriers);

/*
 * Call about once a second, from one thread, with or without webhooks. Drops those that no daemon
 * has served for 30 days, so that nothing is queued for ever.
 */
LK_MUST lk_status lk_webhooks_sweep(lk_store *store, lk_error *err);

#endif
