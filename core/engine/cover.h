/* Θ-completion as exact cover: a table of options, and a search that can be resumed and undone. */
#ifndef LK_ENGINE_COVER_H
#define LK_ENGINE_COVER_H

#include "core/engine/lines.h"

typedef struct {
    uint32_t option;
    uint32_t next;       /* where the search goes on in the branching item's list */
    uint32_t end;        /* of that list */
    uint32_t struck;     /* the length of the trail before this choice */
    uint32_t open_count; /* before this choice */
} lk_choice;

typedef struct {
    lk_lines lines;
    bool contradiction; /* the given entries fit no square, and there is no table */
    uint64_t steps;     /* left in the budget */

    uint32_t option_count;
    lk_option *options; /* those that the given entries leave possible */
    uint32_t *list_start;
    uint32_t *lists; /* the options of item i are lists[list_start[i] .. list_start[i + 1]) */

    uint8_t *is_struck;
    uint32_t *trail; /* the struck options, in order */
    uint32_t struck;
    uint32_t *live; /* for each item, its options that are not struck */
    uint32_t *open; /* the items, the `open_count` uncovered ones first */
    uint32_t *place_in_open;
    uint32_t open_count;
    lk_choice *choices;
    uint32_t depth;
} lk_cover;

/*
 * Sets up what is left to decide once `entries` are given. `theta` must outlive the cover.
 * LK_E_UNDECIDED if the table would be too large to hold.
 */
LK_MUST lk_status lk_cover_init(lk_cover *cover, const lk_theta *theta, const lk_entry *entries,
                                size_t count, uint64_t steps, lk_error *err);
void lk_cover_free(lk_cover *cover);

/* The option that is the orbit of `entry`, or UINT32_MAX. */
uint32_t lk_cover_find(const lk_cover *cover, lk_entry entry);

/* Chooses an option that is not struck, and strikes its rivals. */
void lk_cover_choose(lk_cover *cover, uint32_t option);

/* Undoes choices until `depth` are left. */
void lk_cover_rewind(lk_cover *cover, uint32_t depth);

/* Takes from the budget. False once it is used up. */
static inline bool lk_cover_spend(lk_cover *cover, uint64_t steps)
{
    (void)lk_steps_take(&cover->steps, steps);
    return cover->steps > 0;
}

/* Sees a solution as cover->choices[0 .. depth). Returns whether to go on. */
typedef bool (*lk_cover_visitor)(const lk_cover *cover, void *context);

typedef enum {
    LK_COVER_EXHAUSTED,
    LK_COVER_STOPPED,
    LK_COVER_OUT_OF_STEPS
} lk_cover_end;

/*
 * Visits each solution that extends the current choices and avoids the option `without`, which may
 * be UINT32_MAX. With no visitor it stops at the first. Leaves the choices as it found them.
 */
LK_MUST lk_cover_end lk_cover_search(lk_cover *cover, uint32_t without, lk_cover_visitor visit,
                                     void *context);

/* The error for a budget that ran out. */
#define LK_OUT_OF_STEPS(err)                                                                       \
    LK_FAIL((err), LK_E_UNDECIDED, "undecided: the search ran out of its step budget")

#endif
