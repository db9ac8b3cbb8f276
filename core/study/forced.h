/* Forced orbits: those that, by the paper's criterion, every Θ-critical set meets. */
#ifndef LK_STUDY_FORCED_H
#define LK_STUDY_FORCED_H

#include "core/latin/orbits.h"

/*
 * The paper states the criterion for π trivial or (1 2). For another transposition the two
 * coordinates that π exchanges stand for row and column. With a 3-cycle no orbit is forced.
 */
bool lk_orbit_is_forced(const lk_theta *theta, const lk_orbit *orbit);

/* The number of forced orbits: a lower bound on the size of a critical set. */
size_t lk_tau(const lk_theta *theta, const lk_orbits *orbits);

#endif
