/* Layouts as JSON: {"square": [[..]], "theta": T, "holders": {"ann": [[r,c,s],..],..}}. Secret. */
#ifndef LK_PROTO_DEAL_LAYOUT_H
#define LK_PROTO_DEAL_LAYOUT_H

#include "core/scheme/design.h"
#include "proto/json/json.h"

/*
 * Checks the form and the names; lk_design_from_layout checks the mathematics. The square may also
 * be text, in one string or one a row. LK_E_LAYOUT, LK_E_POLICY (a name) or LK_E_LIMIT, with a
 * message that quotes no entry, and `layout` zeroed. Free it with lk_layout_free.
 */
LK_MUST lk_status lk_layout_from_json(lk_layout *layout, json_t *object, lk_error *err);

/* The same from the bytes of a file, as a person saved it. */
LK_MUST lk_status lk_layout_read(lk_layout *layout, const void *bytes, size_t length,
                                 lk_error *err);

/* NULL when out of memory. */
json_t *lk_layout_json(const lk_layout *layout);

#endif
