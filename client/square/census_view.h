/* One class of a census as JSON, and a whole census as a table or CSV. */
#ifndef LK_SQUARE_CENSUS_VIEW_H
#define LK_SQUARE_CENSUS_VIEW_H

#include "client/square/report.h"
#include "core/study/census.h"

/* Adds "orbits", "scs", "lcs", "gaps", "sizes" and "examples" to a class. */
void lk_census_json_add(json_t **class, const lk_census *census);

/* The view of one square's report, with "classes" and "undecided". The context is the square. */
void lk_census_show_table(lk_buf *out, const json_t *report, const void *square);

/* The view of an array of such reports. The context is the lk_square_list. */
void lk_census_show_csv(lk_buf *out, const json_t *reports, const void *squares);

#endif
