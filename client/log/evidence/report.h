/* Prints findings as they come, since they may be too many to keep. */
#ifndef LK_CLIENT_LOG_EVIDENCE_REPORT_H
#define LK_CLIENT_LOG_EVIDENCE_REPORT_H

#include "client/log/evidence/reader.h"

/* Start from zero, with `json` set. */
typedef struct {
    bool json;
    size_t count;
    size_t approved;
    size_t approved_blind; /* of those, how many are of blind deals */
    size_t unproved;
    size_t faulty;
} lk_findings_report;

/* An lk_finding_visitor for the report at `context`. */
LK_MUST lk_status lk_findings_print(const json_t *finding, void *context, lk_error *err);

/* Ends the JSON document with the counts and the members of `rest`, which is borrowed. */
LK_MUST lk_status lk_findings_end_json(const lk_findings_report *report, const json_t *rest,
                                       lk_error *err);

/* Appends the counts, and what the verdicts prove. */
void lk_findings_sum_up(lk_buf *out, const lk_findings_report *report, bool intact);

#endif
