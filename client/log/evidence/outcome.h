/* Judges how a ceremony ended: its quorum, its result and its delay. Faults go into the finding. */
#ifndef LK_CLIENT_LOG_EVIDENCE_OUTCOME_H
#define LK_CLIENT_LOG_EVIDENCE_OUTCOME_H

#include "client/log/evidence/ceremony.h"

/* Whether its terms or its deal's manifest say so. */
bool lk_proved_ceremony_is_blind(const lk_proved_ceremony *ceremony);

/* Checks that those who have taken part by `now` are a quorum, and in time. */
LK_MUST lk_status lk_proved_ceremony_weigh(lk_proved_ceremony *ceremony, lk_moment now,
                                           lk_error *err);

/* Checks a record of what the ceremony made or released against the terms, a veto and the delay. */
LK_MUST lk_status lk_proved_ceremony_add_result(lk_proved_ceremony *ceremony, lk_evidence_kind kind,
                                                const json_t *details, lk_moment now,
                                                lk_error *err);

#endif
