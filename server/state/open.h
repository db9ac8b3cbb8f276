/* For a command that writes to a dealer's database, also while it serves. */
#ifndef LK_SERVER_STATE_OPEN_H
#define LK_SERVER_STATE_OPEN_H

#include "server/state/keys.h"

/* Upgrades the database, but creates none. `dealer` borrows `keys`; close its store in any case. */
LK_MUST lk_status lk_dealer_open(lk_dealer *dealer, const lk_config *config, const lk_keys *keys,
                                 lk_error *err);

#endif
