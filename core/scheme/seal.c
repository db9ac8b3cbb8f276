/*
 * The secret is encrypted under a random data key, and each slot wraps that key under a hash of
 * the deal, the square and the slot's part keys. Every byte hashed here is part of format 1.
 */
#include "core/scheme/seal.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    COMMITMENT_BYTES = 32,
    BOX_OVERHEAD = COMMITMENT_BYTES + crypto_aead_xchacha20poly1305_ietf_ABYTES,
    LEAST_PADDED = 128,
    PADDING_BLOCK = 4096
};

_Static_assert(LK_WRAP_BYTES == BOX_OVERHEAD + LK_KEY_BYTES, "a wrap is a box around the data key");

/* The two halves of one BLAKE2b-512 hash. The cipher alone does not commit to its key. */
typedef struct {
    uint8_t key[LK_KEY_BYTES];
    uint8_t commitment[COMMITMENT_BYTES];
} box_key;

/* All the key material of one sealing or opening, so that it can live in locked memory. */
typedef struct {
    uint8_t data_key[LK_KEY_BYTES];
    box_key box;
} workspace;

/* Each box key encrypts one message only, so the nonce need not vary. */
static const uint8_t zero_nonce[crypto_aead_xchacha20poly1305_ietf_NPUBBYTES];

static void box_close(uint8_t *box, const box_key *key, const uint8_t *plain, size_t length)
{
    memcpy(box, key->commitment, COMMITMENT_BYTES);
    crypto_aead_xchacha20poly1305_ietf_encrypt(box + COMMITMENT_BYTES, NULL, plain, length, NULL, 0,
                                               NULL, zero_nonce, key->key);
}

static bool box_open(uint8_t *plain, const box_key *key, const uint8_t *box, size_t box_length)
{
    return sodium_memcmp(box, key->commitment, COMMITMENT_BYTES) == 0 &&
           crypto_aead_xchacha20poly1305_ietf_decrypt(plain, NULL, NULL, box + COMMITMENT_BYTES,
                                                      box_length - COMMITMENT_BYTES, NULL, 0,
                                                      zero_nonce, key->key) == 0;
}

static void hash_number(crypto_generichash_state *hash, size_t number)
{
    const uint8_t bytes[4] = {(uint8_t)number, (uint8_t)(number >> 8), (uint8_t)(number >> 16),
                              (uint8_t)(number >> 24)};
    crypto_generichash_update(hash, bytes, sizeof bytes);
}

static void hash_bytes(crypto_generichash_state *hash, const void *bytes, size_t length)
{
    hash_number(hash, length);
    crypto_generichash_update(hash, bytes, length);
}

/* A byte string of 16-bit numbers, counted from 1. */
static void hash_points(crypto_generichash_state *hash, const uint16_t *points, size_t count)
{
    uint8_t bytes[256];
    hash_number(hash, 2 * count);
    for (size_t done = 0; done < count;) {
        size_t filled = 0;
        for (; filled < sizeof bytes && done < count; done++) {
            bytes[filled++] = (uint8_t)(points[done] + 1);
            bytes[filled++] = (uint8_t)((points[done] + 1) >> 8);
        }
        crypto_generichash_update(hash, bytes, filled);
    }
    sodium_memzero(bytes, sizeof bytes);
}

static void hash_start(crypto_generichash_state *hash, const char *label, const uint8_t *deal)
{
    crypto_generichash_init(hash, NULL, 0, sizeof(box_key));
    hash_bytes(hash, label, strlen(label));
    hash_bytes(hash, deal, LK_DEAL_ID_BYTES);
}

static void hash_finish(box_key *key, crypto_generichash_state *hash)
{
    crypto_generichash_final(hash, (uint8_t *)key, sizeof *key);
    sodium_memzero(hash, sizeof *hash);
}

/* What all slots of a deal hash first. */
static void hash_deal(crypto_generichash_state *hash, const uint8_t *deal,
                      const lk_description *description, const lk_square *square)
{
    const lk_theta *theta = &description->theta;
    const lk_access *access = &description->access;
    hash_start(hash, "latinkey slot 1", deal);
    hash_points(hash, (const uint16_t[]){theta->pi[0], theta->pi[1], theta->pi[2]}, 3);
    for (size_t i = 0; i < 3; i++) {
        hash_points(hash, theta->f[i], theta->n);
    }
    hash_number(hash, access->holder_count);
    for (size_t i = 0; i < access->holder_count; i++) {
        hash_bytes(hash, access->holders[i].text, strlen(access->holders[i].text));
    }
    hash_number(hash, access->part_count);
    for (size_t part = 0; part < access->part_count; part++) {
        uint8_t mask[sizeof(lk_holder_set)];
        for (size_t i = 0; i < sizeof mask; i++) {
            mask[i] = (uint8_t)(access->parts[part].bits[i / 8] >> (8 * (i % 8)));
        }
        hash_bytes(hash, mask, (access->holder_count + 7) / 8);
    }
    hash_points(hash, square->cells, lk_square_size(square));
}

static void derive_slot_key(box_key *key, const crypto_generichash_state *deal_hash,
                            const lk_access *access, size_t slot, const lk_part_key *keys)
{
    crypto_generichash_state hash = *deal_hash;
    hash_number(&hash, lk_bits_count(access->slots[slot].bits, LK_PART_WORDS));
    for (size_t part = 0; part < access->part_count; part++) {
        if (lk_bits_has(access->slots[slot].bits, part)) {
            hash_number(&hash, part + 1);
            hash_bytes(&hash, keys[part].bytes, LK_KEY_BYTES);
        }
    }
    hash_finish(key, &hash);
}

static void derive_secret_key(workspace *work, const uint8_t *deal)
{
    crypto_generichash_state hash;
    hash_start(&hash, "latinkey secret 1", deal);
    hash_bytes(&hash, work->data_key, LK_KEY_BYTES);
    hash_finish(&work->box, &hash);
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
    workspace *work = lk_alloc_locked(1, sizeof *work);
    uint8_t *plain = lk_alloc_locked(padded, 1);
    uint8_t *box = lk_buf_extend(&sealing->sealed, BOX_OVERHEAD + padded);
    sealing->keys = lk_alloc_locked(access->part_count, sizeof *sealing->keys);
    sealing->wraps = lk_alloc(access->slot_count, sizeof *sealing->wraps);
    const bool allocated = work != NULL && plain != NULL && box != NULL && sealing->keys != NULL &&
                           sealing->wraps != NULL;
    if (allocated) {
        randombytes_buf(work->data_key, sizeof work->data_key);
        randombytes_buf(sealing->keys, access->part_count * sizeof *sealing->keys);
        memcpy(plain, secret, length);
        plain[length] = 0x80; /* ISO/IEC 7816-4 padding, which sodium_unpad removes */
        derive_secret_key(work, deal);
        box_close(box, &work->box, plain, padded);

        crypto_generichash_state deal_hash;
        hash_deal(&deal_hash, deal, &design->description, &design->square);
        for (size_t slot = 0; slot < access->slot_count; slot++) {
            derive_slot_key(&work->box, &deal_hash, access, slot, sealing->keys);
            box_close(sealing->wraps[slot].bytes, &work->box, work->data_key, LK_KEY_BYTES);
        }
        sodium_memzero(&deal_hash, sizeof deal_hash);
    } else {
        lk_sealing_free(sealing);
    }
    lk_free(work);
    lk_free(plain);
    return allocated ? LK_OK : LK_NO_MEMORY(err);
}

void lk_sealing_free(lk_sealing *sealing)
{
    lk_free(sealing->keys);
    lk_free(sealing->wraps);
    lk_buf_free(&sealing->sealed);
    *sealing = (lk_sealing){0};
}

static lk_status open_secret(lk_buf *secret, const lk_sealed_deal *deal, workspace *work,
                             lk_error *err)
{
    const size_t padded = deal->sealed_length - BOX_OVERHEAD;
    uint8_t *plain = lk_alloc_locked(padded, 1);
    if (plain == NULL) {
        return LK_NO_MEMORY(err);
    }
    derive_secret_key(work, deal->deal);
    size_t length = 0;
    const bool opened = box_open(plain, &work->box, deal->sealed, deal->sealed_length) &&
                        sodium_unpad(&length, plain, padded, padded) == 0 && length > 0;
    if (opened) {
        lk_buf_add(secret, plain, length);
    }
    lk_free(plain);
    return opened ? lk_buf_check(secret, err)
                  : LK_FAIL(err, LK_E_SHARE, "the sealed secret does not belong to this deal");
}

lk_status lk_unseal(lk_buf *secret, const lk_sealed_deal *deal, size_t slot,
                    const lk_square *square, const lk_part_key *keys, lk_error *err)
{
    if (deal->sealed_length <= BOX_OVERHEAD) {
        return LK_FAIL(err, LK_E_SHARE, "the sealed secret is cut short");
    }
    workspace *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    crypto_generichash_state deal_hash;
    hash_deal(&deal_hash, deal->deal, deal->description, square);
    derive_slot_key(&work->box, &deal_hash, &deal->description->access, slot, keys);
    sodium_memzero(&deal_hash, sizeof deal_hash);
    const lk_status status =
        box_open(work->data_key, &work->box, deal->wraps[slot].bytes, LK_WRAP_BYTES)
            ? open_secret(secret, deal, work, err)
            : LK_FAIL(err, LK_E_SHARE, "the shares' square and part keys do not open this deal");
    lk_free(work);
    return status;
}
