/* What an export shows of one recovery, rotation or appointment. docs/evidence.md has the words. */
#ifndef LK_CLIENT_LOG_EVIDENCE_FINDING_H
#define LK_CLIENT_LOG_EVIDENCE_FINDING_H

#include "client/log/evidence/deal.h"

typedef enum {
    LK_FLAW_NO_TERMS,
    LK_FLAW_WRONG_TERMS,
    LK_FLAW_BAD_APPROVAL,
    LK_FLAW_NO_APPROVAL,
    LK_FLAW_NO_QUORUM,
    LK_FLAW_WRONG_RESULT,
    LK_FLAW_DELAY_CUT,
    LK_FLAW_VETO_IGNORED,
    LK_FLAW_BAD_VETO,
    LK_FLAW_CLOSED,
    LK_FLAW_UNPROVED,
    LK_FLAWS
} lk_flaw;

/* A record, by the dealer's clock. A sequence of 0 means that there is none. */
typedef struct {
    int64_t sequence;
    int64_t time;
} lk_moment;

/* Start from {0}. The sets are of the deal's roster. */
typedef struct {
    lk_moment quorum;
    lk_moment released; /* the first record that lets the result leave the dealer */
    lk_moment vetoed;
    lk_name vetoed_by;
    lk_deal_id new_deal;
    lk_holder_set approved; /* at the quorum, and not revoked then */
    lk_holder_set unproved; /* likewise, but only on the dealer's word */
    lk_holder_set revoked;  /* who took part, and no longer counted */
    bool approved_suffice;
    unsigned flaws; /* a bit for each lk_flaw; only the first of a kind is told */
    json_t *faults; /* {"sequence", "fault", "detail"}; NULL with flaws means no memory */
} lk_finding;

lk_moment lk_moment_of(const json_t *record);

void lk_finding_fault(lk_finding *finding, lk_flaw flaw, int64_t sequence, const char *format, ...)
    LK_PRINTF(4, 5);

/* "faulty", "approved", "unproved", or "stopped" for a ceremony vetoed before its quorum. */
const char *lk_finding_verdict(const lk_finding *finding);

/* A new value, or NULL. `ceremony` is empty for none, and `terms` is NULL if there are none. */
json_t *lk_finding_json(const lk_finding *finding, const lk_proved_deal *deal,
                        const lk_ceremony_id *ceremony, const lk_terms *terms);

void lk_finding_free(lk_finding *finding);

#endif
