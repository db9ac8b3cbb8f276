/*
 * The census of one (L, Θ): how many Θ-critical sets L has of each size, as sets of orbits. It
 * gives the answers of the paper's Algorithm 1 by a faster route, which docs/census.md describes.
 */
#ifndef LK_STUDY_CENSUS_H
#define LK_STUDY_CENSUS_H

#include "core/study/elements.h"

enum {
    /* Enough for every non-trivial Θ up to order 8. The work doubles with each orbit. */
    LK_MAX_CENSUS_ORBITS = 40,
    LK_MAX_THREADS = 256
};

/* A step is one partial trade, or as much work on the tables. */
#define LK_CENSUS_STEPS UINT64_C(2000000000)

typedef enum {
    LK_STAGE_TRADES,
    LK_STAGE_COUNTING
} lk_census_stage;

/* Sees that `done` of the stage's `total` pieces have begun. Returning false stops the census. */
typedef bool (*lk_census_watcher)(lk_census_stage stage, uint64_t done, uint64_t total,
                                  void *context);

typedef struct {
    const lk_elements *symmetries; /* Apar(L), which saves work; may be NULL or empty */
    size_t threads;                /* 0 means 1 */
    uint64_t steps;                /* the budget; 0 means LK_CENSUS_STEPS */
    lk_census_watcher watch;       /* if set, called often, from any thread but one at a time */
    void *context;
} lk_census_options;

typedef struct {
    size_t orbit_count;
    size_t smallest; /* scs */
    size_t largest;  /* lcs */
    uint64_t counts[LK_MAX_CENSUS_ORBITS + 1];
    uint64_t examples[LK_MAX_CENSUS_ORBITS + 1]; /* bit i is orbit i */
    lk_entry firsts[LK_MAX_CENSUS_ORBITS];       /* the first entry of each orbit */
} lk_census;

/*
 * LK_E_UNDECIDED, naming the limit, for a case past the budget; LK_E_CANCELLED if the watcher
 * stopped it. The result does not depend on the number of threads.
 */
LK_MUST lk_status lk_census_take(lk_census *census, const lk_square *square, const lk_theta *theta,
                                 const lk_census_options *options, lk_error *err);

/* Writes the `size` entries of the example of that size, whose count must not be 0. */
void lk_census_example(lk_entry *entries, const lk_census *census, size_t size);

#endif
