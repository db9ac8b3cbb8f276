/* A census as a terminal sees it: a line of progress, and a clean stop on Ctrl-C. */
#ifndef LK_SQUARE_PROGRESS_H
#define LK_SQUARE_PROGRESS_H

#include "core/study/census.h"

typedef struct {
    size_t square_number; /* from 1, or 0 if there is just one */
    size_t class_number;  /* likewise */
    size_t class_count;
    const size_t *set_size; /* in the search for scs, the size that it is trying; else NULL */
    bool on_terminal;
    bool drawn;
    double next_draw;
} lk_progress;

lk_progress lk_progress_start(void);

/* Options that use every core and report to `progress`, which must outlive them. */
lk_census_options lk_progress_options(lk_progress *progress);

/* Rubs the line out. */
void lk_progress_clear(lk_progress *progress);

/* From now on a first SIGINT or SIGTERM stops the census, and a second ends the process. */
void lk_progress_catch_interrupts(void);

#endif
