/*
 * The queue of notices. A row points at a record of the audit log, for one webhook. The database
 * knows the webhooks' names, so any process queues for all of them, whatever its own settings.
 */
#ifndef LK_STORAGE_NOTICES_H
#define LK_STORAGE_NOTICES_H

#include "server/storage/log.h"

enum {
    LK_LONGEST_BACK_OFF = 3600 /* seconds */
};

/* For lk_log_append: queues record `sequence` for every webhook, if people are told of such. */
LK_MUST lk_status lk_notices_queue(lk_tx *tx, const lk_event *event, int64_t sequence,
                                   lk_error *err);

typedef struct {
    const char *webhook;
    int64_t sequence;
    int64_t attempts;
    int64_t due; /* no replica tries it before this time */
} lk_queued_notice;

/* Fills in the first that is due for notice->webhook. The sequence is 0 if none is. */
LK_MUST lk_status lk_notices_next(lk_tx *tx, lk_queued_notice *notice, int64_t now, lk_error *err);

/* Counts an attempt and holds others off until `until`, unless one of them was quicker. */
LK_MUST lk_status lk_notices_claim(lk_tx *tx, const lk_queued_notice *notice, int64_t until,
                                   bool *claimed, lk_error *err);

/* Stores notice->due. */
LK_MUST lk_status lk_notices_postpone(lk_tx *tx, const lk_queued_notice *notice, lk_error *err);
LK_MUST lk_status lk_notices_remove(lk_tx *tx, const lk_queued_notice *notice, lk_error *err);

/* Makes all of a webhook's notices due. */
LK_MUST lk_status lk_notices_hurry(lk_tx *tx, const char *webhook, lk_error *err);

/* Says that a daemon serves this webhook. From the first time on, notices are queued for it. */
LK_MUST lk_status lk_webhooks_attend(lk_tx *tx, const char *name, int64_t now, lk_error *err);

/* How many were last attended before `time`. A database of an earlier release has none. */
LK_MUST lk_status lk_webhooks_count(lk_tx *tx, int64_t time, int64_t *count, lk_error *err);

/* Deletes those, and counts the notices that go with them. */
LK_MUST lk_status lk_webhooks_forget(lk_tx *tx, int64_t time, int64_t *dropped, lk_error *err);

#endif
