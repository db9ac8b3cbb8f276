/* A verdict as JSON, for the programs and the library alike. None of it is secret. */
#ifndef LK_LIB_REPORT_H
#define LK_LIB_REPORT_H

#include "lib/read/judge.h"

/* Each makes a new value, or NULL when out of memory. */

/* The holders whose shares count. */
json_t *lk_used_json(const lk_verdict *verdict);

/* {"deal", "label", "used", "warnings", "notes"}; the first two are null if no deal is settled. */
json_t *lk_verdict_json(const lk_verdict *verdict);

/* What `latinkey inspect --json` prints, for a verdict with one share. */
json_t *lk_inspection_json(const lk_verdict *verdict);

/* These add members as lk_json_set does: `blind`, `delay` and `drill_every`; and `recoverers`. */
void lk_guard_set(json_t **object, bool blind, size_t delay, size_t drill_every);
void lk_recoverers_set(json_t **object, const lk_manifest *manifest);

#endif
