/*
 * The exact cover as seen from L. A swap is an option that L does not use. Each item is covered by
 * one orbit of L, so making a swap displaces up to three orbits and leaves their other items open.
 */
#ifndef LK_STUDY_CENSUS_SWAPS_H
#define LK_STUDY_CENSUS_SWAPS_H

#include "core/base/bits.h"
#include "core/latin/orbits.h"
#include "core/study/census/symmetry.h"

enum {
    LK_MAX_ITEMS = 3 * LK_MAX_CENSUS_ORBITS,
    LK_ITEM_WORDS = LK_WORDS(LK_MAX_ITEMS),
    /* Sets of swaps are padded to a multiple of this many words, so that loops over them unroll. */
    LK_SWAP_STRIDE = 4
};

typedef struct {
    uint64_t displaces;
    uint64_t covers[LK_ITEM_WORDS];
    uint64_t opens[LK_ITEM_WORDS]; /* every item of the displaced orbits */
    uint8_t items[3];              /* with repeats if it covers fewer */
    uint32_t first_alike;          /* the least swap that a symmetry maps it to */
} lk_swap;

typedef struct {
    size_t count;
    lk_swap *swaps;
    size_t words;         /* of a set of swaps */
    uint64_t *covering;   /* for each item, the set of swaps that cover it */
    uint64_t *displacing; /* for each orbit, the set of swaps that displace it */
    lk_symmetry symmetry;
} lk_swaps;

/* `apar` may be NULL or empty. Call lk_swaps_free whatever the result. */
LK_MUST lk_status lk_swaps_init(lk_swaps *swaps, const lk_square *square, const lk_theta *theta,
                                const lk_orbits *orbits, const lk_elements *apar, lk_error *err);
void lk_swaps_free(lk_swaps *swaps);

#endif
