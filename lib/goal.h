/* What completes a ceremony, as an access structure over the deal's roster and parts. */
#ifndef LK_LIB_GOAL_H
#define LK_LIB_GOAL_H

#include "proto/ceremony/terms.h"

/* Copies the roster, with the slots that complete the ceremony. Free `goal` in any case. */
LK_MUST lk_status lk_ceremony_goal(lk_access *goal, const lk_access *roster, const lk_terms *terms,
                                   lk_error *err);

/* The parts that would bring `have` closer to the goal. */
lk_part_set lk_goal_wanted(const lk_access *goal, const lk_part_set *have);

/* Whether committees can give any of `parts`: then appointing for their holder may rebuild them. */
bool lk_committees_give(const lk_access *access, const lk_part_set *parts);

#endif
