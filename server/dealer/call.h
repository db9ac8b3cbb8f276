/* What somebody asks of the dealer and what they are told, and the records that both leave. */
#ifndef LK_SERVER_DEALER_CALL_H
#define LK_SERVER_DEALER_CALL_H

#include "proto/json/fields.h"
#include "server/dealer/dealer.h"
#include "server/storage/store.h"

/* The caller sets the first group, which is borrowed, zeroes the rest, and frees it in any case. */
typedef struct {
    const lk_dealer *dealer;
    const char *actor;   /* NULL for a holder, who shows an invitation instead */
    const char *id;      /* of the deal or ceremony, unchecked */
    json_t *arguments;   /* an object, unchecked */
    lk_error unreadable; /* why there are no arguments, unless its status is LK_OK */
    bool may_rotate;     /* this thread has the time to design or deal a rotation */

    bool postponed;  /* nothing was done or answered: call again with `may_rotate` */
    lk_buf answer;   /* JSON, maybe secret. It may be passed on only if the act succeeded */
    json_t *problem; /* members that say more about a failure, or NULL */
} lk_call;

void lk_call_free(lk_call *call);

/* Arguments that could not be read fail here, within the act, so that its refusal is logged. */
LK_MUST lk_status lk_call_check_readable(const lk_call *call, lk_error *err);

/* That check, and then lk_fields_read, which refuses unknown arguments. */
LK_MUST lk_status lk_call_fields(const lk_call *call, const lk_field *fields, size_t count,
                                 lk_error *err);

/* The rest take their JSON value, even on failure. NULL counts as a failed allocation. */

LK_MUST lk_status lk_call_answer(lk_call *call, json_t *answer, lk_error *err);

/*
 * Logs that the call was refused with `cause`, unless the fault was the dealer's own. Returns
 * `cause`, or the log's failure: a refusal tells something too, so none is given unrecorded.
 */
LK_MUST lk_status lk_call_refuse(const lk_call *call, const char *action, const char *deal,
                                 json_t *details, lk_status cause, lk_error *err);

/* As lk_log_append. */
LK_MUST lk_status lk_log_act(lk_tx *tx, const char *actor, const char *action, const char *deal,
                             json_t *details, lk_error *err);

#endif
