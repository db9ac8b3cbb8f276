/* The dealer's own keys. They are one file, so that no crash or copy can part them. */
#ifndef LK_SERVER_STATE_KEY_FILE_H
#define LK_SERVER_STATE_KEY_FILE_H

#include "server/dealer/dealer.h"

#define LK_DEALER_KEY_FILE "dealer.key"

/* Secret, in locked memory. Free it with lk_free. */
typedef struct {
    lk_signer signer; /* the one in use, which is also the last of `signers` */
    uint8_t server_key[LK_SERVER_KEY_BYTES];
    bool unlogged; /* the database may not know of the newest signer yet */
    size_t count;
    lk_signer signers[]; /* oldest first */
} lk_keys;

/* A new signer after those of `earlier`, with its server key; or, with NULL, a new dealer's keys.
 */
LK_MUST lk_status lk_keys_generate(lk_keys **keys, const lk_keys *earlier, lk_error *err);

/* Reads the file. Messages name it. */
LK_MUST lk_status lk_keys_read(lk_keys **keys, const char *path, lk_error *err);

/* Appends the file's text. */
LK_MUST lk_status lk_keys_write(lk_buf *text, const lk_keys *keys, lk_error *err);

/* Reads any file with a private key, and warns in the log if every user could read it too. */
LK_MUST lk_status lk_key_file_read(lk_buf *out, const char *path, lk_error *err);

#endif
