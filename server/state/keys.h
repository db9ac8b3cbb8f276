/* The dealer's keys in their folder, and keeping them in step with the database. */
#ifndef LK_SERVER_STATE_KEYS_H
#define LK_SERVER_STATE_KEYS_H

#include "server/config/config.h"
#include "server/state/key_file.h"
#include "server/storage/key_change.h"

/* Reads the file in the keys folder, and creates nothing. */
LK_MUST lk_status lk_keys_load(lk_keys **keys, const lk_config *config, lk_error *err);

/*
 * The same, for a start. A first start makes the key under another name, and calls
 * lk_keys_put_in_use once the database is tied to it. So LK_DEALER_KEY_FILE always has a database,
 * and finding either without the other is a loss, which this refuses.
 */
LK_MUST lk_status lk_keys_establish(lk_keys **keys, const lk_config *config, lk_error *err);
LK_MUST lk_status lk_keys_put_in_use(const lk_config *config, lk_error *err);

/*
 * A change of key has three steps, of which each is whole or not at all: lk_keys_save with the new
 * key marked `unlogged`, the database's record, and the file without the mark. So the file always
 * has every key that the database can name. Hold the lock on the keys folder for these two.
 */
LK_MUST lk_status lk_keys_save(const lk_keys *keys, const lk_config *config, lk_error *err);
LK_MUST lk_status lk_keys_finish_change(lk_keys *keys, const lk_config *config, lk_error *err);

/* Fails, saying what to do, if the database is still tied to an old key. */
LK_MUST lk_status lk_keys_check_database(const lk_keys *keys, const char *location, lk_error *err);

lk_keyring lk_keyring_of(const lk_keys *keys);

/* A dealer that borrows the keys, and has no store yet. */
lk_dealer lk_dealer_of_keys(const lk_keys *keys);

#endif
