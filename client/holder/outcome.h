/* What a holder is told of the dealer's answer to a submission. */
#ifndef LK_CLIENT_HOLDER_OUTCOME_H
#define LK_CLIENT_HOLDER_OUTCOME_H

#include "client/holder/holder.h"

/* `withheld` says that the holder gave consent and no share. */
LK_MUST lk_status lk_outcome_report(const json_t *answer, const lk_terms *terms,
                                    const lk_name *holder, bool withheld, lk_error *err);

/* After a drill: what it did not test, and what to do with an earlier deal's share. */
void lk_outcome_say_drilled(const lk_holder *holder, const json_t *answer);

#endif
