/* How `show` and `inspect` tell of a blind deal, a delay and drills. */
#ifndef LK_SHARES_GUARD_VIEW_H
#define LK_SHARES_GUARD_VIEW_H

#include "proto/json/json.h"

/* Appends a field for each of `blind`, `recoverers`, `delay` and `drill_every` that applies. */
void lk_guard_view(lk_buf *out, const json_t *deal);

#endif
