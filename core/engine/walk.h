/*
 * A random walk over partial covers, after Stinson's hill climbing for triple systems: put an
 * option on a random uncovered item and evict as few others as possible. It needs no table and has
 * none of the long dead ends of a backtracking search, but it can only find squares, never rule
 * them out, so its users let it take turns with the exact search.
 */
#ifndef LK_ENGINE_WALK_H
#define LK_ENGINE_WALK_H

#include "core/engine/lines.h"

typedef struct {
    lk_lines lines;
    lk_rng *rng;
    lk_option *owner; /* of each covered item */
    bool *pinned;     /* the items of the given entries */
    uint32_t *open;   /* the uncovered items */
    uint32_t *place_in_open;
    uint32_t open_count;
    lk_option *candidates;
    bool impossible; /* there is plainly no square */
} lk_walk;

/* The entries must fit the order. `theta` and `rng` must outlive the walk. */
LK_MUST lk_status lk_walk_init(lk_walk *walk, const lk_theta *theta, const lk_entry *entries,
                               size_t count, lk_rng *rng, lk_error *err);
void lk_walk_free(lk_walk *walk);

/* Goes on until every item is covered, and returns true, or until `*steps` are used up. */
LK_MUST bool lk_walk_run(lk_walk *walk, uint64_t *steps);

/* Writes the square that was found, and starts afresh from the given entries. */
void lk_walk_take(lk_walk *walk, lk_square *square);

#endif
