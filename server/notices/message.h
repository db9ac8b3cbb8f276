/* What a webhook is sent for a record of the audit log. docs/notices.md describes it. */
#ifndef LK_SERVER_NOTICES_MESSAGE_H
#define LK_SERVER_NOTICES_MESSAGE_H

#include "proto/json/json.h"

/* Start from zero. */
typedef struct {
    char id[sizeof "msg_" + 32]; /* the same whenever this record is sent */
    lk_buf body;
} lk_notice;

/* `label` is the deal's, or "". `head` is a signed head, and is left out if it is none. */
LK_MUST lk_status lk_notice_write(lk_notice *notice, json_t *record, const char *label,
                                  const char *head, lk_error *err);

/* For a failed check that has no record. `details` is borrowed. */
LK_MUST lk_status lk_notice_write_alarm(lk_notice *notice, const char *actor, json_t *details,
                                        const char *head, lk_error *err);

void lk_notice_free(lk_notice *notice);

#endif
