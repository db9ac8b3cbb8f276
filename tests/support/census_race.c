#include "tests/support/census_race.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

#include "core/base/memory.h"
#include "tests/support/figures.h"
#include "tests/support/plain_census.h"

enum {
    TARGET = 10,
    MOST_MIB = 1024
};

static double seconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

/* Call with -1 at the start and 1 at the end. */
static void stamp(race_time *time, double sign)
{
    time->wall += sign * seconds(CLOCK_MONOTONIC);
    time->cpu += sign * seconds(CLOCK_PROCESS_CPUTIME_ID);
}

static bool differs_from_paper(const char *square_name, const lk_census *census)
{
    char label[32];
    snprintf(label, sizeof label, "%s.1", square_name);
    for (size_t i = 0; i < json_array_size(figures("classes")); i++) {
        const json_t *class = json_array_get(figures("classes"), i);
        if (strcmp(json_string_value(json_object_get(class, "class")), label) == 0) {
            return !figure_sizes_match(class, census->counts);
        }
    }
    return false;
}

void census_race(race_result *sum, const char *square_name, bool trivial)
{
    lk_square square = figure_square(square_name);
    lk_group group;
    lk_elements elements;
    lk_class *classes = NULL;
    size_t count = 0;
    const lk_census_options options = {.symmetries = &elements,
                                       .threads = (size_t)sysconf(_SC_NPROCESSORS_ONLN)};
    stamp(&sum->census, -1);
    if (lk_apar_of(&group, &square, NULL) != LK_OK ||
        lk_elements_list(&elements, &group, NULL) != LK_OK ||
        lk_classes_of(&classes, &count, &group, &elements, NULL) != LK_OK) {
        abort();
    }
    for (size_t i = trivial ? 0 : 1; i < (trivial ? 1 : count); i++) {
        lk_census census;
        sum->wrong |= lk_census_take(&census, &square, &classes[i].theta, &options, NULL) != LK_OK;
        stamp(&sum->census, 1);
        stamp(&sum->plain, -1);
        const plain_result plain = plain_census(&square, &classes[i].theta);
        stamp(&sum->plain, 1);
        sum->wrong |= memcmp(plain.counts, census.counts, sizeof plain.counts) != 0 ||
                      (trivial && differs_from_paper(square_name, &census));
        sum->classes++;
        stamp(&sum->census, -1);
    }
    stamp(&sum->census, 1);
    lk_free(classes);
    lk_elements_free(&elements);
    lk_group_free(&group);
    lk_square_free(&square);
}

void race_print_heading(void)
{
    printf("%-14s %21s %21s %17s\n", "", "census, s", "plain method, s", "ratio");
    printf("%-14s %10s %10s %10s %10s %8s %8s\n", "", "wall", "CPU", "wall", "CPU", "wall", "CPU");
}

bool race_print(const char *label, const race_result *result)
{
    const double ratio = result->plain.wall / result->census.wall;
    printf("%-14s %10.3f %10.3f %10.2f %10.2f %8.1f %8.1f  ", label, result->census.wall,
           result->census.cpu, result->plain.wall, result->plain.cpu, ratio,
           result->plain.cpu / result->census.cpu);
    printf("target %d: %s\n", TARGET,
           result->wrong ? "THE COUNTS DIFFER" : (ratio >= TARGET ? "met" : "MISSED"));
    fflush(stdout);
    return !result->wrong && ratio >= TARGET;
}

bool race_print_memory(void)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    const long peak = usage.ru_maxrss / 1024;
    printf("peak memory %ld MiB, limit %d: %s\n", peak, MOST_MIB,
           peak < MOST_MIB ? "met" : "MISSED");
    return peak < MOST_MIB;
}
