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
    MOST_MIB = 1024
};

static double seconds(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

void race_stamp(race_time *time, double sign)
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

race_group race_group_of(const lk_square *square)
{
    race_group group = {0};
    LK_AUTO(lk_group) apar = {0};
    if (lk_apar_of(&apar, square, NULL) != LK_OK ||
        lk_elements_list(&group.elements, &apar, NULL) != LK_OK ||
        lk_classes_of(&group.classes, &group.count, &apar, &group.elements, NULL) != LK_OK) {
        abort();
    }
    return group;
}

void race_group_free(race_group *group)
{
    lk_free(group->classes);
    lk_elements_free(&group->elements);
}

lk_census race_census(const lk_square *square, const race_group *group, size_t index)
{
    static size_t cores;
    cores = cores > 0 ? cores : (size_t)sysconf(_SC_NPROCESSORS_ONLN);
    const lk_census_options options = {.symmetries = &group->elements, .threads = cores};
    lk_census census;
    if (index >= group->count ||
        lk_census_take(&census, square, &group->classes[index].theta, &options, NULL) != LK_OK) {
        abort();
    }
    return census;
}

static race_group timed_group(race_result *sum, const lk_square *square)
{
    race_stamp(&sum->census, -1);
    const race_group group = race_group_of(square);
    race_stamp(&sum->census, 1);
    return group;
}

static lk_census race(race_result *sum, const lk_square *square, const race_group *group,
                      size_t index)
{
    race_stamp(&sum->census, -1);
    const lk_census census = race_census(square, group, index);
    race_stamp(&sum->census, 1);
    race_stamp(&sum->plain, -1);
    const plain_result plain = plain_census(square, &group->classes[index].theta);
    race_stamp(&sum->plain, 1);
    sum->wrong |= memcmp(plain.counts, census.counts, sizeof plain.counts) != 0;
    sum->classes++;
    return census;
}

void census_race_class(race_result *sum, const lk_square *square, size_t index)
{
    LK_AUTO(race_group) group = timed_group(sum, square);
    race(sum, square, &group, index);
}

void census_race(race_result *sum, const char *square_name, bool trivial)
{
    LK_AUTO(lk_square) square = figure_square(square_name);
    LK_AUTO(race_group) group = timed_group(sum, &square);
    for (size_t i = trivial ? 0 : 1; i < (trivial ? 1 : group.count); i++) {
        const lk_census census = race(sum, &square, &group, i);
        sum->wrong |= trivial && differs_from_paper(square_name, &census);
    }
}

void race_print_heading(void)
{
    printf("%-14s %21s %21s %17s\n", "", "census, s", "plain method, s", "ratio");
    printf("%-14s %10s %10s %10s %10s %8s %8s\n", "", "wall", "CPU", "wall", "CPU", "wall", "CPU");
}

bool race_print(const char *label, const race_result *result, int target)
{
    const double ratio = result->plain.wall / result->census.wall;
    printf("%-14s %10.3f %10.3f %10.2f %10.2f %8.1f %8.1f  ", label, result->census.wall,
           result->census.cpu, result->plain.wall, result->plain.cpu, ratio,
           result->plain.cpu / result->census.cpu);
    printf("target %d: %s\n", target,
           result->wrong ? "THE COUNTS DIFFER" : (ratio >= target ? "met" : "MISSED"));
    fflush(stdout);
    return !result->wrong && ratio >= target;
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
