/* Apar(L), Atop(L) and main classes, from nauty's Traces. */
#ifndef LK_STUDY_GROUP_H
#define LK_STUDY_GROUP_H

#include "core/latin/theta.h"

enum {
    /* Up to here a point fits in a byte and Traces gives the group's order exactly. */
    LK_MAX_GROUP_SQUARE = 64
};

typedef struct {
    uint16_t n;
    uint64_t order;
    size_t generator_count;
    lk_theta *generators;
} lk_group;

/*
 * The square must be full, and of order at most LK_MAX_GROUP_SQUARE. nauty allocates for itself and
 * does not wipe, so never pass a dealt square.
 */
LK_MUST lk_status lk_apar_of(lk_group *group, const lk_square *square, lk_error *err);
LK_MUST lk_status lk_atop_of(lk_group *group, const lk_square *square, lk_error *err);
void lk_group_free(lk_group *group);

/*
 * A paratope of a partial square that is the same for its whole main class. Which one it is depends
 * on nauty's version. Free it even on failure.
 */
LK_MUST lk_status lk_main_class_form(lk_square *form, const lk_square *square, lk_error *err);

/* If the squares share a main class, `*phi` maps `from` onto `to`. */
LK_MUST lk_status lk_same_main_class(bool *same, lk_theta *phi, const lk_square *from,
                                     const lk_square *to, lk_error *err);

#endif
