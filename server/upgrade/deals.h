/*
 * The part of the migration to version 2 that needs the dealer's keys: it wraps the sealed secrets
 * of online-only deals, and marks deals by what their ceremonies and the log show. A damaged deal
 * holds up no other. Each deal is done once, so a run that was cut short is simply repeated.
 */
#ifndef LK_SERVER_UPGRADE_DEALS_H
#define LK_SERVER_UPGRADE_DEALS_H

#include "server/dealer/dealer.h"
#include "server/storage/store.h"

/*
 * Within a transaction that writes, on tables of the latest version. Uses only the dealer's keys.
 * It also adds the marks for results that a restore presumes collected.
 */
LK_MUST lk_status lk_deals_upgrade(lk_tx *tx, const lk_dealer *dealer, lk_error *err);

/* The same for the dealer's store, after opening it. Writes only if there is something to do. */
LK_MUST lk_status lk_dealer_upgrade(lk_dealer *dealer, lk_error *err);

#endif
