/* Θ-critical sets of one square: finding one, and checking one. */
#ifndef LK_ENGINE_CRITICAL_H
#define LK_ENGINE_CRITICAL_H

#include "core/latin/theta.h"

/*
 * Thins the entries down to a Θ-critical set, trying to drop them in the given order, and
 * updates `*count`. The entries must lie in different orbits and be uniquely Θ-completable, as
 * one from every orbit is. LK_E_UNDECIDED if the budget runs out. Takes what it uses from `*steps`.
 */
LK_MUST lk_status lk_critical_thin(const lk_theta *theta, lk_entry *entries, size_t *count,
                                   uint64_t *steps, lk_error *err);

typedef enum {
    LK_CRITICAL,
    LK_NOT_COMPLETABLE,
    LK_NOT_UNIQUE,
    LK_NOT_MINIMAL
} lk_criticality;

/* For LK_NOT_MINIMAL, `*spare` is the index of an entry that the set can do without. */
LK_MUST lk_status lk_critical_check(lk_criticality *answer, size_t *spare, const lk_theta *theta,
                                    const lk_entry *entries, size_t count, uint64_t *steps,
                                    lk_error *err);

#endif
