#include "core/scheme/seal.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/scheme/seal_keys.h"

enum {
    LEAST_PADDED = 128,
    PADDING_BLOCK = 4096
};

void lk_box_close(uint8_t *box, const lk_box_key *key, const uint8_t *plain, size_t length)
{
    memcpy(box, key->commitment, LK_COMMITMENT_BYTES);
    crypto_aead_xchacha20poly1305_ietf_encrypt(box + LK_COMMITMENT_BYTES, NULL, plain, length, NULL,
                                               0, NULL, lk_box_nonce, key->key);
}

/* Powers of two from 128 bytes, then multiples of 4 KiB; always with room for the 0x80 marker. */
static size_t padded_length(size_t length)
{
    size_t padded = LEAST_PADDED;
    while (padded <= length) {
        padded += padded < PADDING_BLOCK ? padded : PADDING_BLOCK;
    }
    return padded;
}

size_t lk_sealed_length(size_t length)
{
    return LK_BOX_OVERHEAD + padded_length(length);
}

lk_status lk_seal(lk_sealing *sealing, const lk_design *design,
                  const uint8_t deal[LK_DEAL_ID_BYTES], const uint8_t *secret, size_t length,
                  lk_error *err)
{
    *sealing = (lk_sealing){0};
    if (length == 0 || length > LK_MAX_SECRET) {
        return LK_FAIL(err, LK_E_LIMIT, "the secret is %s; it must have 1 to %d bytes",
                       length == 0 ? "empty" : "too long", LK_MAX_SECRET);
    }
    const lk_access *access = &design->description.access;
    const size_t padded = padded_length(length);
    LK_AUTO_FREE lk_seal_keys *work = lk_alloc_locked(1, sizeof *work);
    LK_AUTO_FREE uint8_t *plain = lk_alloc_locked(padded, 1);
    uint8_t *box = lk_buf_extend(&sealing->sealed, LK_BOX_OVERHEAD + padded);
    sealing->keys = lk_alloc_locked(access->part_count, sizeof *sealing->keys);
    sealing->wraps = lk_alloc(access->slot_count, sizeof *sealing->wraps);
    if (work == NULL || plain == NULL || box == NULL || sealing->keys == NULL ||
        sealing->wraps == NULL) {
        lk_sealing_free(sealing);
        return LK_NO_MEMORY(err);
    }
    randombytes_buf(work->data_key, sizeof work->data_key);
    randombytes_buf(sealing->keys, lk_access_square_parts(access) * sizeof *sealing->keys);
    memcpy(plain, secret, length);
    plain[length] = 0x80; /* ISO/IEC 7816-4 padding, which sodium_unpad removes */
    lk_derive_secret_key(work, deal);
    lk_box_close(box, &work->box, plain, padded);

    crypto_generichash_state deal_hash;
    lk_hash_deal(&deal_hash, deal, &design->description, &design->square);
    for (size_t slot = 0; slot < access->slot_count; slot++) {
        lk_derive_slot_key(&work->box, &deal_hash, access, slot, sealing->keys);
        lk_box_close(sealing->wraps[slot].bytes, &work->box, work->data_key, LK_KEY_BYTES);
    }
    sodium_memzero(&deal_hash, sizeof deal_hash);
    return LK_OK;
}

void lk_sealing_free(lk_sealing *sealing)
{
    lk_free(sealing->keys);
    lk_free(sealing->wraps);
    lk_buf_free(&sealing->sealed);
    *sealing = (lk_sealing){0};
}
