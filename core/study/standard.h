/* The standard type of a paratopism, and its cycle structure. */
#ifndef LK_STUDY_STANDARD_H
#define LK_STUDY_STANDARD_H

#include "core/latin/theta.h"

/*
 * `standard` = ΦΘΦ⁻¹ is an isotopism, or ((1 2);(Id,f2,f3)), or ((1 2 3);(Id,Id,f3)). Φ is trivial
 * if Θ has one of these forms already.
 */
void lk_theta_standardise(lk_theta *standard, lk_theta *phi, const lk_theta *theta);

/* The cycle lengths of the standard type, as in `(1^6, 2^3, 4 2)`. */
void lk_cycle_structure_print(lk_buf *out, const lk_theta *theta);

#endif
