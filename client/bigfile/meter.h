/* A line of progress on standard error, if that is a terminal. */
#ifndef LK_BIGFILE_METER_H
#define LK_BIGFILE_METER_H

#include <stdbool.h>
#include <stdint.h>

typedef struct {
    const char *verb;
    uint64_t total; /* 0 if unknown */
    bool wanted;
    int64_t shown_at; /* in milliseconds; 0 until it has been shown */
} lk_meter;

/* The total is the size of the file `fd`, if it has one. */
lk_meter lk_meter_start(const char *verb, int fd);
void lk_meter_show(lk_meter *progress, uint64_t done);

/* Clears the line. */
void lk_meter_end(const lk_meter *progress);

#endif
