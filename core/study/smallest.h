/*
 * scs for the trivial Θ, where a census is out of reach: a search that rules out each size in turn,
 * until one has a critical set. docs/census.md describes it.
 */
#ifndef LK_STUDY_SMALLEST_H
#define LK_STUDY_SMALLEST_H

#include "core/study/census.h"

enum {
    /* A set of cells is one word. */
    LK_MAX_SMALLEST_ORDER = 8,
    LK_BOARD_CELLS = LK_MAX_SMALLEST_ORDER * LK_MAX_SMALLEST_ORDER
};

/* scs is between the two bounds, and so is known when they are equal. */
typedef struct {
    size_t at_least;
    size_t at_most;   /* SIZE_MAX if the order is too large */
    uint64_t example; /* a critical set of `at_most` cells: bit i is cell i */
} lk_smallest;

/*
 * The square must be full. A step of the budget is one set of cells tried. LK_E_UNDECIDED past the
 * budget or the largest order, and LK_E_CANCELLED if the watcher stopped it: the bounds hold then
 * too. A finished result does not depend on the number of threads.
 */
LK_MUST lk_status lk_smallest_find(lk_smallest *smallest, const lk_square *square,
                                   const lk_census_options *options, lk_error *err);

/* Writes the example's `at_most` entries. */
void lk_smallest_example(lk_entry *entries, const lk_smallest *smallest, const lk_square *square);

#endif
