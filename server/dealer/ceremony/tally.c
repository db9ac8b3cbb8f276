#include "server/dealer/ceremony/tally.h"

#include <string.h>

static lk_holder_set givers_for(const lk_stored_deal *deal, const char *stands_for)
{
    lk_holder_set givers = {0};
    for (size_t i = 0; i < deal->holder_count; i++) {
        const lk_stored_holder *holder = &deal->holders[i];
        if (holder->revoked == 0 && (strcmp(holder->name, stands_for) == 0 ||
                                     strcmp(holder->stands_for, stands_for) == 0)) {
            lk_bits_add(givers.bits, i);
        }
    }
    return givers;
}

lk_tally lk_tally_of(const lk_loaded_deal *deal, const lk_access *goal, const lk_terms *terms,
                     const lk_holder_set *present)
{
    lk_tally tally = {.have = lk_access_parts_of(goal, present)};
    if (terms->blind && terms->purpose == LK_PURPOSE_APPOINT) {
        tally.givers = givers_for(&deal->stored, terms->stands_for.text);
        tally.lacks_giver = !lk_bits_meet(tally.givers.bits, present->bits, LK_HOLDER_WORDS);
        lk_bits_join(tally.have.bits, terms->parts.bits, LK_PART_WORDS);
    }
    tally.covered = lk_access_covered_slot(goal, &tally.have) != SIZE_MAX;
    tally.enough = tally.covered && !tally.lacks_giver;
    return tally;
}
