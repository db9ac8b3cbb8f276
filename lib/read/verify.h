/* Step 3 of reading: signatures decide which of the proposed blocks are manifests and shares. */
#ifndef LK_LIB_READ_VERIFY_H
#define LK_LIB_READ_VERIFY_H

#include "lib/read/input.h"
#include "proto/share/share.h"

typedef struct {
    lk_error problem;            /* LK_OK if the other members are good */
    lk_digest digest;            /* by which shares name a manifest, and a manifest its secret */
    const lk_manifest *manifest; /* `own` or the dealer's copy; NULL for a sealed secret */
    lk_manifest own;
    lk_buf sealed;
} lk_verified_block;

typedef struct {
    const lk_manifest *manifest; /* NULL unless the share is valid */
    lk_share share;
    lk_error problem; /* otherwise; LK_E_NOT_FOUND if its manifest has not come */
} lk_verified_share;

/* Secret. Item i of each list answers item i of the inputs' list. Start from {0}. */
typedef struct {
    size_t block_count;
    lk_verified_block **blocks;
    size_t count;
    lk_verified_share *shares;
} lk_verified;

/*
 * Verifies what is new in `inputs`, and tries again each share that was not valid. It wipes the
 * text of a valid one. `known` is the dealer's copy of a manifest, or NULL. Fails only for memory.
 */
LK_MUST lk_status lk_verify(lk_verified *verified, lk_share_inputs *inputs,
                            const lk_manifest *known, lk_error *err);

/* The good manifest or sealed secret with this digest, or NULL. */
const lk_verified_block *lk_verified_find(const lk_verified *verified, lk_block_kind kind,
                                          const lk_digest *digest);

/* What became of the input's own manifest or sealed secret; NULL if that is missing or cut off. */
const lk_verified_block *lk_verified_block_of(const lk_verified *verified,
                                              const lk_share_input *input, lk_block_kind kind);

void lk_verified_free(lk_verified *verified);

#endif
