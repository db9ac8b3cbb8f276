/* The one box of all formats: a commitment to its key, then the ciphertext and its tag. */
#ifndef LK_SCHEME_BOX_H
#define LK_SCHEME_BOX_H

#include <sodium.h>
#include <stdbool.h>

#include "core/base/status.h"

enum {
    LK_COMMITMENT_BYTES = 32,
    LK_BOX_OVERHEAD = LK_COMMITMENT_BYTES + crypto_aead_xchacha20poly1305_ietf_ABYTES
};

/* The two halves of one BLAKE2b-512 hash. The cipher alone does not commit to its key. */
typedef struct {
    uint8_t key[crypto_aead_xchacha20poly1305_ietf_KEYBYTES];
    uint8_t commitment[LK_COMMITMENT_BYTES];
} lk_box_key;

/* `box` has LK_BOX_OVERHEAD bytes more than `plain`. Close only one box with a key. */
void lk_box_close(uint8_t *box, const lk_box_key *key, const uint8_t *plain, size_t length);
LK_MUST bool lk_box_open(uint8_t *plain, const lk_box_key *key, const uint8_t *box,
                         size_t box_length);

#endif
