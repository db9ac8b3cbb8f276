/* Random Latin squares with a given symmetry. */
#ifndef LK_ENGINE_GENERATE_H
#define LK_ENGINE_GENERATE_H

#include "core/latin/theta.h"

/*
 * Any square of L(Θ) can come out, though not with equal chances. LK_E_NO_SQUARE if there is none,
 * LK_E_UNDECIDED if the budget ran out first. Takes what it uses from `*steps`.
 */
LK_MUST lk_status lk_generate(lk_square *square, const lk_theta *theta, lk_rng *rng,
                              uint64_t *steps, lk_error *err);

#endif
