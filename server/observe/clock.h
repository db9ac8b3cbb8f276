/* Time for deadlines and durations, which a change of the date does not move. */
#ifndef LK_SERVER_OBSERVE_CLOCK_H
#define LK_SERVER_OBSERVE_CLOCK_H

#include <stdint.h>
#include <time.h>

#define LK_SECOND INT64_C(1000000)

/* Microseconds since an arbitrary moment. */
static inline int64_t lk_clock(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * LK_SECOND + now.tv_nsec / 1000;
}

#endif
