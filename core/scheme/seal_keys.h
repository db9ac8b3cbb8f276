/* The keys that sealing and opening both derive. Private to core/scheme. */
#ifndef LK_SCHEME_SEAL_KEYS_H
#define LK_SCHEME_SEAL_KEYS_H

#include "core/scheme/box.h"
#include "core/scheme/seal.h"

enum {
    LK_BOXED_ENTRY_BYTES = 6 /* in a committee's box: three numbers of 16 bits */
};

_Static_assert(LK_WRAP_BYTES == LK_BOX_OVERHEAD + LK_KEY_BYTES,
               "a wrap is a box around the data key");

/* All the key material of one sealing or opening, so that it can live in locked memory. */
typedef struct {
    uint8_t data_key[LK_KEY_BYTES];
    lk_box_key box;
} lk_seal_keys;

typedef struct {
    lk_point key;
    lk_box_key box;
} lk_committee_keys;

/* All zero: each box key encrypts one message only, so the nonce need not vary. */
extern const uint8_t lk_box_nonce[crypto_aead_xchacha20poly1305_ietf_NPUBBYTES];

/* What all slots of a deal hash first. The state is secret: wipe it. */
void lk_hash_deal(crypto_generichash_state *hash, const uint8_t *deal,
                  const lk_description *description, const lk_square *square);

/* The key of a slot's wrap. `keys` has a key for each part. */
void lk_derive_slot_key(lk_box_key *key, const crypto_generichash_state *deal_hash,
                        const lk_access *access, size_t slot, const lk_part_key *keys);

/* Sets `work->box` to the key of the sealed secret, from `work->data_key`. */
void lk_derive_secret_key(lk_seal_keys *work, const uint8_t *deal);

/* Sets `work->box` to the key of a committee's box, from `work->key`. */
void lk_derive_committee_key(lk_committee_keys *work, const uint8_t *deal, size_t committee);

#endif
