/*
 * All that a person has put on the page. Things come in any order and may be taken away again, so
 * each change ends with lk_desk_settle, which gives them all to a new pool. All of it is secret.
 */
#ifndef LK_PAGE_DESK_H
#define LK_PAGE_DESK_H

#include "client/page/keyring.h"
#include "lib/pool.h"
#include "proto/age/stream.h"

typedef enum {
    LK_ITEM_SHARES, /* whatever the pool makes of it */
    LK_ITEM_KEY,
    LK_ITEM_INVITATION,
    LK_ITEM_BIG_FILE,
    LK_ITEM_SHUT, /* a large age file that no key opens; only while the desk settles */
    LK_ITEM_OTHER
} lk_item_kind;

typedef struct {
    char *name; /* safe to print */
    lk_buf bytes;
    bool partial;  /* only the start of a file that is too large to be a share */
    bool unlocked; /* a key file that was encrypted */
    lk_item_kind kind;
    lk_error problem; /* besides the pool's notes */
} lk_item;

/* Start from {0}, and settle it before any other use. */
typedef struct {
    size_t count;
    lk_item *items;
    lk_keyring keys;
    lk_pool *pool;
    lk_error outcome; /* LK_OK if `secret` is the secret */
    lk_buf secret;
    const lk_item *big_file; /* that the secret opens, or NULL */
    lk_age_payload_key big_key;
    size_t big_start; /* of its first chunk */
} lk_desk;

LK_MUST lk_status lk_desk_add(lk_desk *desk, const char *name, const uint8_t *bytes, size_t length,
                              bool partial, lk_error *err);
void lk_desk_remove(lk_desk *desk, size_t index);

/* Fails only if there is no pool to ask. The rest is in `outcome`. */
LK_MUST lk_status lk_desk_settle(lk_desk *desk, lk_error *err);

#endif
