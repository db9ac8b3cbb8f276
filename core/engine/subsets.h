/* Questions about the subsets of some orbits of one square, asked of a single shared table. */
#ifndef LK_ENGINE_SUBSETS_H
#define LK_ENGINE_SUBSETS_H

#include "core/engine/cover.h"

typedef struct {
    lk_cover cover;
    size_t count;
    uint32_t *options; /* the orbit of each entry */
    bool *needed;      /* filled by lk_subsets_mark_needed */
} lk_subsets;

/* The entries must lie in different orbits of one square of L(Θ); LK_E_INPUT where they clash. */
LK_MUST lk_status lk_subsets_init(lk_subsets *subsets, const lk_theta *theta,
                                  const lk_entry *entries, size_t count, uint64_t steps,
                                  lk_error *err);
void lk_subsets_free(lk_subsets *subsets);

/*
 * For uniquely completable entries, marks each without which the others complete in another way.
 * With `drop`, an entry that is not needed is left out from then on, so the marked ones end up
 * Θ-critical. False if the budget ran out.
 */
LK_MUST bool lk_subsets_mark_needed(lk_subsets *subsets, bool drop);

#endif
