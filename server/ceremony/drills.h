/* What the drills of a deal have shown. */
#ifndef LK_SERVER_CEREMONY_DRILLS_H
#define LK_SERVER_CEREMONY_DRILLS_H

#include "server/deals/known.h"

/* The holders, not revoked, whose last proof of possession is no older than `time`. */
lk_holder_set lk_proved_since(const lk_known_deal *deal, int64_t time);

/* {"answered", "recoverable", "since"}, or NULL when out of memory. */
json_t *lk_drills_json(const lk_known_deal *deal);

#endif
