/* Divides a Θ-critical set among the clauses of a policy. */
#ifndef LK_SCHEME_DIVIDE_H
#define LK_SCHEME_DIVIDE_H

#include "core/scheme/design.h"

/* What does not change from one drawn square to the next. */
typedef struct {
    size_t part_count;
    struct lk_part_need {
        uint32_t part;
        uint32_t length; /* that each of its orbits needs */
        uint32_t rank;   /* lower for the parts of higher levels */
    } * items;           /* by rank, lowest first */
    size_t longest;      /* of the lengths */
} lk_part_needs;

LK_MUST lk_status lk_part_needs_of(lk_part_needs *needs, const lk_access *access, lk_error *err);
void lk_part_needs_free(lk_part_needs *needs);

/*
 * Fills the design's shapes and bases from `entries`, which must be sorted by the length of their
 * orbits, shortest first. LK_E_NO_FIT, with the design unchanged, if they are too few or too short.
 */
LK_MUST lk_status lk_divide(lk_design *design, const lk_part_needs *needs, const lk_entry *entries,
                            size_t count, lk_rng *rng, lk_error *err);

#endif
