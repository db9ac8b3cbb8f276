/* Counts the critical sets: the minimal sets of orbits that meet every trade. */
#ifndef LK_STUDY_CENSUS_TALLY_H
#define LK_STUDY_CENSUS_TALLY_H

#include "core/study/census/mask_set.h"
#include "core/study/census/symmetry.h"
#include "core/study/census/workers.h"

/* Fills the census's counts and examples, which start as zeros. */
LK_MUST lk_status lk_tally(lk_census *census, const lk_mask_set *trades,
                           const lk_symmetry *symmetry, lk_workers *workers, lk_error *err);

#endif
