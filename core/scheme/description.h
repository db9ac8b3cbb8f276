/* The public side of a design: Θ, who holds which part, and the orbits of each part. */
#ifndef LK_SCHEME_DESCRIPTION_H
#define LK_SCHEME_DESCRIPTION_H

#include "core/latin/theta.h"
#include "core/policy/access.h"

/*
 * A holder's entry in an orbit is Θ^offset(base), with one offset for all orbits of the part.
 * Offsets say how entries relate, not what they are.
 */
typedef struct {
    size_t orbit_count;
    uint32_t *lengths;
    uint32_t *offsets;  /* of the part's holders in their order; NULL means 0, 1, 2, ... */
    size_t point_count; /* of a point part, which has no orbits */
} lk_part_shape;

typedef struct {
    lk_theta theta;
    lk_access access;
    lk_part_shape *shapes; /* one for each part */
    lk_buf *boxes;         /* in a manifest: each committee's entries and part keys, sealed */
} lk_description;

/* Sets the point counts of the shapes from the committees. LK_E_LIMIT past LK_MAX_DEAL_POINTS. */
LK_MUST lk_status lk_description_count_points(lk_description *description, lk_error *err);

/* The offset that `holder` was dealt in a part that they hold. */
uint32_t lk_description_offset(const lk_description *description, size_t part, size_t holder);

/* How many different offsets the part has: the length of its shortest orbit, if any. */
uint32_t lk_part_capacity(const lk_part_shape *shape);

/* Accepts a zeroed or half-built value. */
void lk_description_free(lk_description *description);

#endif
