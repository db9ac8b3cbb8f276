/* The dealer's own keys. They are one file, so that no crash or copy can part them. */
#ifndef LK_SERVER_STATE_KEYS_H
#define LK_SERVER_STATE_KEYS_H

#include "proto/token/paseto.h"
#include "server/config/config.h"
#include "server/dealer/dealer.h"

#define LK_DEALER_KEY_FILE "dealer.key"

/* Secret, in locked memory. Free it with lk_free. */
typedef struct {
    lk_signer signer;
    uint8_t server_key[LK_SERVER_KEY_BYTES];
} lk_keys;

/* Reads the file in the keys folder, and creates nothing. */
LK_MUST lk_status lk_keys_load(lk_keys **keys, const lk_config *config, lk_error *err);

/*
 * The same, for a start. A first start makes the key under another name, and calls
 * lk_keys_put_in_use once the database is tied to it. So LK_DEALER_KEY_FILE always has a database,
 * and finding either without the other is a loss, which this refuses.
 */
LK_MUST lk_status lk_keys_establish(lk_keys **keys, const lk_config *config, lk_error *err);
LK_MUST lk_status lk_keys_put_in_use(const lk_config *config, lk_error *err);

/* Reads a file with a private key, and warns in the log if every user could read it too. */
LK_MUST lk_status lk_key_file_read(lk_buf *out, const char *path, lk_error *err);

/* A dealer that borrows the keys, and has no store yet. */
lk_dealer lk_dealer_of_keys(const lk_keys *keys);

#endif
