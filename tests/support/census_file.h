/* The rows of docs/census-7.csv, read from the repository's root. Bad text aborts. */
#ifndef LK_TESTS_CENSUS_FILE_H
#define LK_TESTS_CENSUS_FILE_H

#include "core/study/census.h"

typedef struct {
    char name[16]; /* such as L7.12 */
    char rows[64]; /* for square_from */
    size_t class;  /* its number, from 1 */
    lk_theta theta;
    uint64_t counts[LK_MAX_CENSUS_ORBITS + 1];
    lk_entry examples[LK_MAX_CENSUS_ORBITS + 1][LK_MAX_CENSUS_ORBITS];
} census_row;

/* Free with lk_free. */
census_row *census_rows(size_t *count);

/* How many sizes have an example that lies in the square and that CaDiCaL finds critical. */
size_t census_row_critical_examples(const census_row *row);

/* How many sizes have a critical set. */
size_t census_row_sizes(const census_row *row);

#endif
