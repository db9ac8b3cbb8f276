/* Whether a given set is Θ-critical, as part of a report. */
#ifndef LK_SQUARE_VERDICT_H
#define LK_SQUARE_VERDICT_H

#include "client/square/input.h"
#include "client/square/report.h"

/*
 * Makes an object with "entries", "critical", "status" and, if an entry is spare, "spare". A budget
 * that runs out gives the status "undecided".
 */
LK_MUST lk_status lk_criticality_json(json_t **verdict, const lk_square_input *input,
                                      const lk_entry *entries, size_t count, lk_error *err);

/* The verdict as a line. */
void lk_add_verdict(lk_buf *out, const json_t *verdict, size_t order);

#endif
