/* What the drills of a deal have shown. */
#ifndef LK_SERVER_DEALER_CEREMONY_DRILLS_H
#define LK_SERVER_DEALER_CEREMONY_DRILLS_H

#include "server/dealer/deals/loaded.h"

/* Proofs vouch for nothing unless the stored deal, loaded with LK_WITH_SEALED, passes this. */
LK_MUST lk_status lk_drill_check_deal(const lk_loaded_deal *deal, lk_error *err);

/* The holders, not revoked, whose last proof of possession is no older than `time`. */
lk_holder_set lk_proved_since(const lk_loaded_deal *deal, int64_t time);

/* The latest time since which the proofs make a quorum, or 0: old proofs say little. */
int64_t lk_drilled_since(const lk_loaded_deal *deal);

/* {"answered", "recoverable", "since"}, or NULL when out of memory. */
json_t *lk_drills_json(const lk_loaded_deal *deal);

/* Whether the compact JSON of a hierarchy says that those who answered drills could recover. */
bool lk_drills_vouch(const lk_buf *hierarchy);

/*
 * Takes that back, and adds the `fault`, if the stored deal fails lk_drill_check_deal now. Damage
 * raises no revision, so a hierarchy that was kept cannot know of it.
 */
LK_MUST lk_status lk_drills_recheck(lk_buf *hierarchy, const lk_dealer *dealer, const char *id,
                                    lk_error *err);

#endif
