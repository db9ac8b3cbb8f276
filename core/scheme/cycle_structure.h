/* The cycle structures from which the dealer draws Θ, and which of them suit a policy. */
#ifndef LK_SCHEME_CYCLE_STRUCTURE_H
#define LK_SCHEME_CYCLE_STRUCTURE_H

#include "core/scheme/design.h"

/* α has `cycles` cycles of length `length`, and `fixed` fixed points. */
typedef enum {
    LK_TWO_MOVE,   /* (Id; (Id, α, α)): the one whose large critical sets are quick to prove */
    LK_THREE_MOVE, /* (Id; (α, α, α)) */
    LK_TRANSPOSE,  /* ((1 2); (Id, α, α)) */
    LK_ROTATE,     /* ((1 2 3); (Id, Id, α)) */
    LK_FORM_COUNT
} lk_theta_form;

typedef struct {
    lk_theta_form form;
    uint16_t length;
    uint16_t cycles;
    uint16_t fixed;
    uint32_t cost; /* lower is tried sooner */
} lk_cycle_structure;

/* What a critical set must offer. */
typedef struct {
    size_t orbits; /* at least; exactly, for a single-entry deal */
    size_t length; /* of its longest orbit, at least */
    lk_design_options options;
} lk_need;

enum {
    LK_SHORTLIST = 24
};

/*
 * Lists the most promising structures of one kind, or of any, best first and with some chance in
 * the ranking. It is only a guide: a listed structure may have no square, or too small a set.
 */
size_t lk_cycle_structure_shortlist(lk_cycle_structure list[LK_SHORTLIST], const lk_need *need,
                                    lk_theta_kind kind, lk_rng *rng);

/* A random Θ with the structure. */
void lk_cycle_structure_draw(lk_theta *theta, const lk_cycle_structure *structure, lk_rng *rng);

#endif
