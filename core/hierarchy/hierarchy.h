/* Who matters how much under an access structure. All of it is public. */
#ifndef LK_HIERARCHY_HIERARCHY_H
#define LK_HIERARCHY_HIERARCHY_H

#include "core/policy/access.h"

typedef struct {
    double power;       /* the Banzhaf index: all sum to 1, or are 0 if nobody can recover */
    uint32_t level;     /* 1 for the most powerful; equal power shares a level */
    bool indispensable; /* all together can recover, and all the others cannot */
    lk_part_set parts;
    lk_part_set joint_parts;   /* those of the committees that the holder is in */
    lk_holder_set substitutes; /* the others with the same parts */
    lk_holder_set stand_ins;   /* the others with these parts and more */
} lk_standing;

/* Each search has a step budget. A flag says so where it ran out. */
typedef struct {
    size_t holder_count;
    lk_standing *holders;
    bool power_exact; /* otherwise powers and levels are estimates from sampling */

    bool recoverable;
    size_t tolerates;     /* any this many holders may be absent; 0 if not recoverable */
    bool tolerates_exact; /* otherwise it may be more */

    size_t coalition_count;
    lk_holder_set *coalitions; /* minimal ones, smallest first */
    bool coalitions_counted;   /* otherwise the list is a sample, and the total is unknown */
    double coalition_total;    /* exact up to 2^53 */
    bool cut_short;
} lk_hierarchy;

/* Lists up to `coalition_limit` coalitions. The result depends on the arguments alone. */
LK_MUST lk_status lk_hierarchy_of(lk_hierarchy *hierarchy, const lk_access *access,
                                  size_t coalition_limit, lk_error *err);

/* Accepts a zeroed value. */
void lk_hierarchy_free(lk_hierarchy *hierarchy);

#endif
