/* What a quorum still lacks, and who could bring it. All of it is public, and quick to find. */
#ifndef LK_HIERARCHY_NEEDS_H
#define LK_HIERARCHY_NEEDS_H

#include "core/policy/access.h"

typedef struct {
    lk_holder_set helpers; /* the available holders of something that is missing */
    size_t blockers;       /* fewer absent helpers than this cannot stop it; 0 if it is hopeless */
} lk_need;

typedef struct {
    const lk_access *access; /* borrowed */
    lk_part_set have;        /* with the parts of the committees that are met */
    lk_holder_set available;
    lk_need committees[LK_MAX_COMMITTEES + 2]; /* an appointment's goal adds two */
    uint16_t weakest_first[LK_MAX_ROSTER]; /* by weight in committees; of equals, the last first */
} lk_outlook;

void lk_outlook_init(lk_outlook *outlook, const lk_access *access, const lk_part_set *have,
                     const lk_holder_set *unavailable);

/* Also counts the slot's missing parts. Without committees, `blockers` is exact. */
lk_need lk_slot_need(const lk_outlook *outlook, size_t slot, size_t *missing);

#endif
