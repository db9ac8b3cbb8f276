/*
 * An online-only deal's sealed secret is stored encrypted under the server key, for that deal
 * alone. So shares and a copy of the database recover nothing. docs/custody.md gives the bytes.
 */
#ifndef LK_SERVER_DEALER_DEALS_WRAP_H
#define LK_SERVER_DEALER_DEALS_WRAP_H

#include "core/scheme/seal.h"
#include "server/dealer/dealer.h"
#include "server/storage/deals.h"

/* Both append to `out`, which the caller checks for LK_E_MEMORY. */
void lk_sealed_wrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal);

/* Appends nothing if the stored bytes were changed, or belong to another deal or server key. */
void lk_sealed_unwrap(lk_buf *out, const lk_dealer *dealer, const lk_stored_deal *deal);

/* The same for whatever else is stored encrypted. `about` is authenticated. Both wipe `key`. */
void lk_bytes_wrap(lk_buf *out, uint8_t key[LK_KEY_BYTES], const char *about, const void *plain,
                   size_t length);
void lk_bytes_unwrap(lk_buf *out, uint8_t key[LK_KEY_BYTES], const char *about, const uint8_t *box,
                     size_t length);

#endif
