/* The Latin-square half of a deal: L, Θ, and which orbits make up which part. */
#ifndef LK_SCHEME_DESIGN_H
#define LK_SCHEME_DESIGN_H

#include "core/scheme/description.h"

enum {
    LK_KEY_BYTES = 32
};

/* A scalar of ristretto255: a committee's key, or a value of a gate's polynomial. */
typedef struct {
    uint8_t bytes[LK_KEY_BYTES];
} lk_point;

/* Secret, apart from the description. */
typedef struct {
    lk_description description;
    lk_square square;
    lk_entry **bases;  /* for each part, the base entry of each orbit */
    lk_point **points; /* for each point part, once lk_committees_seal has drawn them */
} lk_design;

/* What the operator fixes. All zero leaves everything to the dealer. */
typedef struct {
    size_t order;
    lk_theta_kind kind;
    const lk_theta *theta;
    bool single_entry; /* exactly one orbit for each part */
} lk_design_options;

/* The operator's own square and entries. Secret. */
typedef struct {
    lk_square square;
    lk_theta theta;
    size_t holder_count;
    struct lk_layout_holder {
        lk_name name; /* the caller has checked the names */
        size_t entry_count;
        lk_entry *entries;
    } * holders;
} lk_layout;

/*
 * Picks a random L, Θ and Θ-critical set for a policy's access structure. `options` may be NULL.
 * LK_E_NO_SQUARE or LK_E_NO_FIT when they cannot be met. `rng` must come from lk_rng_from_system
 * if the design will guard a secret.
 */
LK_MUST lk_status lk_design_from_policy(lk_design *design, const lk_access *access,
                                        const lk_design_options *options, lk_rng *rng,
                                        lk_error *err);

/* Makes each issued orbit a part, and each Θ-critical set among them a slot. */
LK_MUST lk_status lk_design_from_layout(lk_design *design, const lk_layout *layout, lk_error *err);

/* For the two functions above: makes room for the access structure's parts, then fills one. */
LK_MUST lk_status lk_design_add_parts(lk_design *design, lk_error *err);
LK_MUST lk_status lk_design_add_orbit(lk_design *design, size_t part, lk_entry base, lk_error *err);

/* Each accepts a zeroed or half-built value. */
void lk_design_free(lk_design *design);
void lk_layout_free(lk_layout *layout);

#endif
