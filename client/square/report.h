/* The pieces of the `square` commands' reports. A report is built as JSON, and shown from that. */
#ifndef LK_SQUARE_REPORT_H
#define LK_SQUARE_REPORT_H

#include "core/latin/square_list.h"
#include "host/cli/command.h"
#include "host/cli/output.h"
#include "proto/square/json.h"

/* These make a new value, or NULL when out of memory. */
json_t *lk_count_json(uint64_t count);
json_t *lk_entry_json(lk_entry entry);

/* An object with "theta", "kind", "order" (null past 2^63) and "cycle_structure". */
json_t *lk_theta_facts_json(const lk_theta *theta);

/* A whole-number member of a JSON object, or 0. */
size_t lk_member_count(const json_t *object, const char *key);

/* `123`, or past order 9 `(1,2,3)`. */
void lk_add_entry(lk_buf *out, const json_t *entry, size_t order);

/* With spaces between them; `{}` for none. */
void lk_add_entries(lk_buf *out, const json_t *entries, size_t order);

/* A square of JSON as one line: `123/231/312`, with spaces between the symbols past order 9. */
void lk_add_square_line(lk_buf *out, const json_t *rows);

typedef void (*lk_report_view)(lk_buf *out, const json_t *report, const void *context);

/* Prints the report as JSON or through `view`, and releases it. NULL gives LK_E_MEMORY. */
LK_MUST lk_status lk_report_print(const lk_args *args, json_t *report, lk_report_view view,
                                  const void *context, lk_error *err);

/*
 * Prints the reports on a file's squares, which are an array with one for each, and releases them.
 * One square's is printed as it is. Several go under "squares", each with its "square", or through
 * `view` under a heading each. The view's context is the square.
 */
LK_MUST lk_status lk_reports_print(const lk_args *args, json_t *reports, lk_report_view view,
                                   const lk_square_list *list, lk_error *err);

#endif
