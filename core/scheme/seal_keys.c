/*
 * The secret is encrypted under a random data key, and each slot wraps that key under a hash of
 * the deal, the square and the slot's part keys. Every byte hashed here is part of the format.
 */
#include "core/scheme/seal_keys.h"

#include <string.h>

const uint8_t lk_box_nonce[crypto_aead_xchacha20poly1305_ietf_NPUBBYTES] = {0};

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
    crypto_generichash_init(hash, NULL, 0, sizeof(lk_box_key));
    hash_bytes(hash, label, strlen(label));
    hash_bytes(hash, deal, LK_DEAL_ID_BYTES);
}

static void hash_finish(lk_box_key *key, crypto_generichash_state *hash)
{
    crypto_generichash_final(hash, (uint8_t *)key, sizeof *key);
    sodium_memzero(hash, sizeof *hash);
}

void lk_hash_deal(crypto_generichash_state *hash, const uint8_t *deal,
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
    hash_number(hash, lk_access_square_parts(access));
    for (size_t part = 0; part < lk_access_square_parts(access); part++) {
        uint8_t mask[sizeof(lk_holder_set)];
        for (size_t i = 0; i < sizeof mask; i++) {
            mask[i] = (uint8_t)(access->parts[part].bits[i / 8] >> (8 * (i % 8)));
        }
        hash_bytes(hash, mask, (access->holder_count + 7) / 8);
    }
    hash_points(hash, square->cells, lk_square_size(square));
}

void lk_derive_slot_key(lk_box_key *key, const crypto_generichash_state *deal_hash,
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

void lk_derive_secret_key(lk_seal_keys *work, const uint8_t *deal)
{
    crypto_generichash_state hash;
    hash_start(&hash, "latinkey secret 1", deal);
    hash_bytes(&hash, work->data_key, LK_KEY_BYTES);
    hash_finish(&work->box, &hash);
}

void lk_derive_committee_key(lk_committee_keys *work, const uint8_t *deal, size_t committee)
{
    crypto_generichash_state hash;
    hash_start(&hash, "latinkey committee 2", deal);
    hash_number(&hash, committee + 1);
    hash_bytes(&hash, work->key.bytes, LK_KEY_BYTES);
    hash_finish(&work->box, &hash);
}
