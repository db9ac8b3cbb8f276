/* A line of progress on standard error, if that is a terminal. */
#ifndef LK_BIGFILE_PROGRESS_H
#define LK_BIGFILE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *verb;
    uint64_t total; /* 0 if unknown */
    bool wanted;
    int64_t shown_at; /* in milliseconds; 0 until it has been shown */
} lk_progress;

/* The total is the size of the file `fd`, if it has one. */
lk_progress lk_progress_start(const char *verb, int fd);
void lk_progress_show(lk_progress *progress, uint64_t done);

/* Clears the line. */
void lk_progress_end(const lk_progress *progress);

#endif
