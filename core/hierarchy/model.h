/* An access structure made ready for counting, and the counts. Private to core/hierarchy. */
#ifndef LK_HIERARCHY_MODEL_H
#define LK_HIERARCHY_MODEL_H

#include "core/hierarchy/hierarchy.h"
#include "core/policy/diagram.h"

typedef struct {
    const lk_access *access; /* borrowed */
    lk_standing *holders;    /* borrowed; `parts` is filled */
    lk_holder_set everyone;
    uint16_t class_of[LK_MAX_ROSTER]; /* the first holder with the same parts */
} lk_model;

/* `holders` must be zeroed. */
void lk_model_init(lk_model *model, const lk_access *access, lk_standing *holders);

typedef struct {
    lk_diagram diagram;
    lk_node_id root;
    uint16_t holder_of[LK_MAX_ROSTER]; /* for each variable */
} lk_drawing;

void lk_drawing_free(lk_drawing *drawing);

typedef enum {
    LK_DRAW_RULE,
    LK_DRAW_COALITIONS
} lk_drawing_kind;

/* Draws a member of a committee, given the node of each point part. */
lk_node_id lk_draw_member(lk_diagram *diagram, lk_drawing_kind kind, const lk_member *members,
                          size_t member, const lk_node_id *parts);

/* LK_E_UNDECIDED, with no message, past the budget. Free the drawing after a failure too. */
LK_MUST lk_status lk_model_draw(lk_drawing *drawing, const lk_model *model, lk_drawing_kind kind,
                                lk_error *err);

/* As lk_model_draw for the coalitions, and usually much quicker. */
LK_MUST lk_status lk_rule_coalitions(lk_drawing *coalitions, const lk_drawing *rule, lk_error *err);

/* Fills each holder's power and level. `rule` is NULL if it could not be drawn. */
LK_MUST lk_status lk_model_power(const lk_model *model, const lk_drawing *rule, bool *exact,
                                 lk_error *err);

/* Fills `recoverable`, `tolerates` and `tolerates_exact`. `rule` is as above. */
LK_MUST lk_status lk_model_tolerance(lk_hierarchy *hierarchy, const lk_model *model,
                                     const lk_drawing *rule, lk_error *err);

/* What remains past the budget. Both need a structure that some can open and others cannot. */
LK_MUST lk_status lk_sample_swings(double *swings, const lk_model *model, lk_error *err);

/* Minimal coalitions at random, with repeats. The total is left 0. */
LK_MUST lk_status lk_sample_coalitions(lk_family *found, const lk_model *model, size_t limit,
                                       lk_error *err);

/* The first member at or after `from`, or SIZE_MAX. */
static inline size_t lk_next_member(const uint64_t *set, size_t words, size_t from)
{
    for (size_t word = from / 64; word < words; word++, from = 0) {
        const uint64_t rest = set[word] & UINT64_MAX << (from % 64);
        if (rest != 0) {
            return 64 * word + (size_t)__builtin_ctzll(rest);
        }
    }
    return SIZE_MAX;
}

/* Loops over anything that has an array `bits`. */
#define LK_EACH(member, set)                                                                       \
    for (size_t member = lk_next_member((set).bits, LK_COUNT((set).bits), 0);                      \
         (member) != SIZE_MAX;                                                                     \
         (member) = lk_next_member((set).bits, LK_COUNT((set).bits), (member) + 1))

#endif
