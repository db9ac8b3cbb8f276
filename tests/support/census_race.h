/* The census beside the plain method, for the benchmarks. */
#ifndef LK_TESTS_CENSUS_RACE_H
#define LK_TESTS_CENSUS_RACE_H

#include <stdbool.h>
#include <stddef.h>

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

/* Adds the trivial class, or else all the others, of one of the paper's squares. */
void census_race(race_result *sum, const char *square_name, bool trivial);

void race_print_heading(void);

/* Returns whether the counts were right and the census was ten times as fast. */
bool race_print(const char *label, const race_result *result);

/* Prints the peak memory, and returns whether it is under 1 GiB. */
bool race_print_memory(void);

#endif
