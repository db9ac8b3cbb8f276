/*
 * The squares and classes of González-Regadera, Falcón and Frau, Critical sets of Latin squares
 * based on autoparatopisms, from tests/fixtures/paper_census.json. Any failure aborts.
 */
#ifndef LK_TESTS_FIGURES_H
#define LK_TESTS_FIGURES_H

#include <jansson.h>

#include "core/study/census.h"

/* One of the file's tables: "squares", "groups" or "classes". Borrowed. */
json_t *figures(const char *table);

/* By its name, such as "6.1". */
lk_square figure_square(const char *name);

size_t figure_number(const json_t *object, const char *key);

/* Whether these are the class's counts by size. */
bool figure_sizes_match(const json_t *class, const uint64_t counts[LK_MAX_CENSUS_ORBITS + 1]);

#endif
