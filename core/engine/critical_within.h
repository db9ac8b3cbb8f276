/* Every Θ-critical set among some orbits of one square: the slots of a layout. */
#ifndef LK_ENGINE_CRITICAL_WITHIN_H
#define LK_ENGINE_CRITICAL_WITHIN_H

#include "core/latin/theta.h"

typedef struct {
    size_t count;
    size_t words;   /* of each set */
    uint64_t *sets; /* bit i stands for entries[i] */
} lk_set_list;

void lk_set_list_free(lk_set_list *list);

/*
 * The entries must lie in different orbits and be uniquely Θ-completable. LK_E_LIMIT if there are
 * more than `most` critical sets, LK_E_UNDECIDED if `steps` run out.
 */
LK_MUST lk_status lk_critical_within(lk_set_list *found, const lk_theta *theta,
                                     const lk_entry *entries, size_t count, size_t most,
                                     uint64_t steps, lk_error *err);

#endif
