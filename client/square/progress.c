#include "client/square/progress.h"

#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

enum {
    LINE_COLUMNS = 70
};

static const double seconds_between_draws = 0.25;

static atomic_bool interrupted;

static double now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

lk_progress lk_progress_start(void)
{
    return (lk_progress){.on_terminal = isatty(STDERR_FILENO),
                         .next_draw = now() + seconds_between_draws};
}

static void draw(lk_progress *progress, lk_census_stage stage, uint64_t done, uint64_t total)
{
    char class[64] = "Census";
    char square[32] = "";
    char share[32] = "";
    char line[160];
    if (progress->class_number > 0) {
        snprintf(class, sizeof class, "Class %zu of %zu", progress->class_number,
                 progress->class_count);
    }
    if (progress->square_number > 0) {
        snprintf(square, sizeof square, "Square %zu. ", progress->square_number);
    }
    if (total > 0) {
        snprintf(share, sizeof share, ", %.1f%%", 100.0 * (double)done / (double)total);
    }
    if (progress->set_size != NULL) {
        snprintf(line, sizeof line, "%sTrying sets of %zu entries%s", square, *progress->set_size,
                 share);
    } else {
        snprintf(line, sizeof line, "%s%s: %s%s", square, class,
                 stage == LK_STAGE_TRADES ? "finding trades" : "counting critical sets", share);
    }
    fprintf(stderr, "\r%-*s", LINE_COLUMNS, line);
    progress->drawn = true;
    progress->next_draw = now() + seconds_between_draws;
}

static bool watch(lk_census_stage stage, uint64_t done, uint64_t total, void *context)
{
    lk_progress *progress = context;
    if (progress->on_terminal && now() >= progress->next_draw) {
        draw(progress, stage, done, total);
    }
    return !atomic_load(&interrupted);
}

lk_census_options lk_progress_options(lk_progress *progress)
{
    cpu_set_t allowed;
    const long cores = sched_getaffinity(0, sizeof allowed, &allowed) == 0
                           ? CPU_COUNT(&allowed)
                           : sysconf(_SC_NPROCESSORS_ONLN);
    return (lk_census_options){
        .threads = cores > 1 ? (size_t)cores : 1, .watch = watch, .context = progress};
}

void lk_progress_clear(lk_progress *progress)
{
    if (progress->drawn) {
        /* Two columns more, for the terminal's echo of Ctrl-C. */
        fprintf(stderr, "\r%*s\r", LINE_COLUMNS + 2, "");
    }
    progress->drawn = false;
}

static void note_interrupt(int signal_number)
{
    (void)signal_number;
    atomic_store(&interrupted, true);
}

void lk_progress_catch_interrupts(void)
{
    const struct sigaction action = {.sa_handler = note_interrupt,
                                     .sa_flags = (int)(SA_RESETHAND | SA_RESTART)};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
}
