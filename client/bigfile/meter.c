#include "client/bigfile/meter.h"

#include <inttypes.h>
#include <stdio.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum {
    INTERVAL_MS = 100,
    LINE_WIDTH = 48,
    MIB = 1024 * 1024
};

lk_meter lk_meter_start(const char *verb, int fd)
{
    struct stat about;
    const bool sized = fstat(fd, &about) == 0 && S_ISREG(about.st_mode);
    return (lk_meter){verb, sized ? (uint64_t)about.st_size : 0, isatty(STDERR_FILENO) != 0, 0};
}

void lk_meter_show(lk_meter *progress, uint64_t done)
{
    struct timespec clock;
    if (!progress->wanted || clock_gettime(CLOCK_MONOTONIC, &clock) != 0) {
        return;
    }
    const int64_t now = (int64_t)clock.tv_sec * 1000 + clock.tv_nsec / 1000000;
    if (now - progress->shown_at < INTERVAL_MS) {
        return;
    }
    progress->shown_at = now;
    fprintf(stderr, "\r%s: %" PRIu64 " MiB", progress->verb, done / MIB);
    if (progress->total > 0 && done <= progress->total) {
        fprintf(stderr, " of %" PRIu64 " (%" PRIu64 "%%)", progress->total / MIB,
                100 * done / progress->total);
    }
}

void lk_meter_end(const lk_meter *progress)
{
    if (progress->shown_at != 0) {
        fprintf(stderr, "\r%*s\r", LINE_WIDTH, "");
    }
}
