/* The completion engine: the Latin squares that have a symmetry Θ and contain given entries. */
#ifndef LK_ENGINE_COMPLETE_H
#define LK_ENGINE_COMPLETE_H

#include "core/engine/steps.h"
#include "core/latin/theta.h"

typedef enum {
    LK_NONE,
    LK_UNIQUE,
    LK_MULTIPLE,
    LK_UNDECIDED
} lk_uniqueness;

typedef struct {
    uint64_t steps; /* the budget; 0 means LK_DEFAULT_STEPS */
    bool count;     /* go on past the second completion */
    /* If set, sees each completion, which it must not keep. Returning false ends the search. */
    bool (*visit)(const lk_square *square, void *context);
    void *context;
} lk_search;

typedef struct {
    lk_uniqueness verdict;
    uint64_t count;   /* completions found */
    bool exhausted;   /* there are no others, so `count` is exact */
    lk_square square; /* the first one found, if any; free it with lk_square_free */
} lk_completion;

/*
 * `search` may be NULL. Entries that contradict each other give LK_NONE; an entry outside the
 * square is LK_E_INPUT. The work depends on the entries' orbits alone, not on which entries stand
 * for them or in what order.
 */
LK_MUST lk_status lk_complete(lk_completion *completion, const lk_theta *theta,
                              const lk_entry *entries, size_t count, const lk_search *search,
                              lk_error *err);

/* As lk_complete, without the random walk, which cannot prove a square unique. Needs `search`. */
LK_MUST lk_status lk_complete_exactly(lk_completion *completion, const lk_theta *theta,
                                      const lk_entry *entries, size_t count,
                                      const lk_search *search, lk_error *err);

/* "none", "unique", "multiple" or "undecided". */
const char *lk_uniqueness_name(lk_uniqueness verdict);

#endif
