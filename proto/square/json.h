/* Squares, entries and Θ as JSON, counted from 1. A new value is NULL when out of memory. */
#ifndef LK_PROTO_SQUARE_JSON_H
#define LK_PROTO_SQUARE_JSON_H

#include "core/latin/theta.h"
#include "proto/json/json.h"

/* An array of rows, with 0 for an empty cell. */
json_t *lk_square_json(const lk_square *square);

/* [[r,c,s],..]. */
json_t *lk_entries_json(const lk_entry *entries, size_t count);

json_t *lk_theta_json(const lk_theta *theta);

/* Whether the value is [r,c,s] within the order; if so, stores it. */
LK_MUST bool lk_entry_from_json(lk_entry *entry, const json_t *value, size_t order);

#endif
