/* Where a ceremony stands, going by who has answered. All of it is public. */
#ifndef LK_SERVER_DEALER_CEREMONY_TALLY_H
#define LK_SERVER_DEALER_CEREMONY_TALLY_H

#include "lib/goal.h"
#include "server/dealer/deals/loaded.h"

typedef struct {
    lk_part_set have;     /* with the parts of a giver who is still to come */
    lk_holder_set givers; /* in a blind appointment: who can derive the entries */
    bool lacks_giver;
    bool covered; /* nothing is missing, except perhaps a giver */
    bool enough;
} lk_tally;

/* `goal` is from lk_ceremony_goal. Revoked holders count for nothing. */
lk_tally lk_tally_of(const lk_loaded_deal *deal, const lk_access *goal, const lk_terms *terms,
                     const lk_holder_set *present);

#endif
