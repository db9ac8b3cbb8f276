/*
 * The census by a plain method, as the tests' oracle and the benchmarks' baseline: list L(Θ), for
 * the trivial Θ pruning at trades already known; keep the minimal trades; enumerate their minimal
 * hitting sets. One thread, no symmetry, and no code shared with the engine or the census.
 */
#ifndef LK_TESTS_PLAIN_CENSUS_H
#define LK_TESTS_PLAIN_CENSUS_H

#include "core/study/census.h"

typedef struct {
    uint64_t counts[LK_MAX_CENSUS_ORBITS + 1];
    uint64_t squares; /* the size of L(Θ), unless Θ is trivial */
} plain_result;

/* For orders up to 16. Any failure aborts. */
plain_result plain_census(const lk_square *square, const lk_theta *theta);

#endif
