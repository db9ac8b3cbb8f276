/*
 * Checks the file of proto/evidence/format.h in one pass, with memory for one line, one deal and
 * one ceremony.
 *
 * The layout is not trusted. The repeated records must come in strictly rising order of place, so
 * none comes twice and no deal or ceremony is split. And they must be exactly those that the chain
 * calls for: both sides are summed under a hash whose key is drawn anew for each check.
 */
#ifndef LK_CLIENT_LOG_EVIDENCE_READER_H
#define LK_CLIENT_LOG_EVIDENCE_READER_H

#include "client/log/evidence/ceremony.h"
#include "proto/log/log.h"

/* `finding` is that of lk_finding_json, and borrowed. */
typedef lk_status lk_finding_visitor(const json_t *finding, void *context, lk_error *err);

/* Start from zero, with the first group set. */
typedef struct {
    lk_log_check *log; /* borrowed; it gets every fault */
    bool dealer_given; /* else the log's check takes the key that the file names */
    bool strict;       /* an unproved release is a fault */
    lk_finding_visitor *visit;
    void *context;

    enum {
        LK_BEFORE_OPENING,
        LK_IN_CHAIN,
        LK_IN_EVIDENCE,
        LK_AFTER_END
    } part;
    lk_buf line;
    size_t line_number;
    lk_buf head;
    uint8_t sum_key[32];
    uint8_t sum[32];
    int64_t owed; /* places that the chain calls for, less those that came */
    size_t faults_in_findings;
    lk_evidence_place place; /* of the last repeated record */
    lk_proved_deal deal;
    lk_proved_ceremony ceremony;
} lk_export_reader;

/*
 * These note faults in the log's check. They fail for lack of memory, for the visitor's failure,
 * and if the file is no export (LK_E_INPUT), is a later one (LK_E_VERSION) or has a line past
 * LK_MAX_EXPORT_LINE (LK_E_LIMIT).
 */
LK_MUST lk_status lk_export_reader_add(lk_export_reader *reader, const uint8_t *bytes,
                                       size_t length, lk_error *err);
LK_MUST lk_status lk_export_reader_end(lk_export_reader *reader, lk_error *err);

/* After the end: whether the file itself has no fault, without which no finding means anything. */
bool lk_export_is_intact(const lk_export_reader *reader);

void lk_export_reader_free(lk_export_reader *reader);

#endif
