/* Finding a Θ-critical set of a given square, of any size or of a wanted one. */
#ifndef LK_STUDY_FIND_H
#define LK_STUDY_FIND_H

#include "core/study/census.h"

#define LK_ANY_SIZE SIZE_MAX

typedef struct {
    size_t size; /* or LK_ANY_SIZE */
    lk_rng *rng;
    uint64_t steps; /* the completion engine's budget; 0 means LK_DEFAULT_STEPS */
    /* For the census that settles a size which random tries miss. Its symmetries are ignored. */
    lk_census_options census;
} lk_wanted_set;

/*
 * The entries come in reading order; free them with lk_free. LK_E_NOT_FOUND if there is certainly
 * no set of that size, LK_E_UNDECIDED if none turned up within the budget.
 */
LK_MUST lk_status lk_critical_find(lk_entry **entries, size_t *count, const lk_square *square,
                                   const lk_theta *theta, const lk_wanted_set *wanted,
                                   lk_error *err);

#endif
