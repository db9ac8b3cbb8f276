/* The census beside the plain method, for the benchmarks. */
#ifndef LK_TESTS_CENSUS_RACE_H
#define LK_TESTS_CENSUS_RACE_H

#include "core/study/census.h"

typedef struct {
    double wall;
    double cpu;
} race_time;

typedef struct {
    size_t classes;
    race_time census; /* on every core, including the group and its classes */
    race_time plain;  /* given the classes for nothing */
    bool wrong;       /* the two differ, or for a trivial Θ the paper's figures do */
} race_result;

/* Call with -1 at the start and 1 at the end. */
void race_stamp(race_time *time, double sign);

typedef struct {
    lk_elements elements;
    lk_class *classes;
    size_t count;
} race_group;

/* These abort on any failure. The census uses every core. */
race_group race_group_of(const lk_square *square);
void race_group_free(race_group *group);
lk_census race_census(const lk_square *square, const race_group *group, size_t index);

/* Adds one class of any square. */
void census_race_class(race_result *sum, const lk_square *square, size_t index);

/* Adds the trivial class, or else all the others, of one of the paper's squares. */
void census_race(race_result *sum, const char *square_name, bool trivial);

void race_print_heading(void);

/* Returns whether the counts were right and the census was `target` times as fast. */
bool race_print(const char *label, const race_result *result, int target);

/* Prints the peak memory, and returns whether it is under 1 GiB. */
bool race_print_memory(void);

#endif
