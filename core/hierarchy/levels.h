/* The ranking of holders by power alone, for the dealer. */
#ifndef LK_HIERARCHY_LEVELS_H
#define LK_HIERARCHY_LEVELS_H

#include "core/policy/access.h"

/*
 * Fills `levels`, which has room for every holder: 1 for the most powerful, equal power sharing a
 * level. The levels are those of lk_hierarchy_of, estimates included. Fails only for memory.
 */
LK_MUST lk_status lk_levels(uint32_t *levels, const lk_access *access, lk_error *err);

#endif
