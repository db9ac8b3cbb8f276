/* Holds the records of one ceremony against the rules that the dealer should have kept. */
#ifndef LK_CLIENT_LOG_EVIDENCE_CEREMONY_H
#define LK_CLIENT_LOG_EVIDENCE_CEREMONY_H

#include "client/log/evidence/finding.h"

/* Start from zero, with the first two members set. The deal is known, and borrowed. */
typedef struct {
    const lk_proved_deal *deal;
    lk_ceremony_id id;

    bool opened;
    lk_terms terms;
    lk_holder_set approving;
    lk_holder_set bare;   /* counted without an approval */
    lk_holder_set giving; /* whose approval of a blind appointment names the appointee's key */
    lk_public_key named[LK_MAX_ROSTER];
    int64_t vetoed; /* numbers of records */
    int64_t closed;
    lk_finding finding; /* since the opening, or since a rejection reopened it */
} lk_proved_ceremony;

/* Whether the record starts another attempt. If so, tell the finding and free it, then add it. */
bool lk_proved_ceremony_restarts(const lk_proved_ceremony *ceremony, const json_t *record);

/* Fails only for lack of memory; faults go into the finding. */
LK_MUST lk_status lk_proved_ceremony_add(lk_proved_ceremony *ceremony, const json_t *record,
                                         lk_error *err);

void lk_proved_ceremony_free(lk_proved_ceremony *ceremony);

/* A recovery outside any ceremony, of which the log has only the names. */
void lk_judge_reconstruction(lk_finding *finding, const lk_proved_deal *deal, const json_t *record);

#endif
