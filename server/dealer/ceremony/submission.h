/*
 * One holder's submission. It is judged, and any slow work done, on a snapshot; the transaction
 * then applies it only if neither the ceremony nor its deal has changed since. Otherwise it starts
 * again.
 */
#ifndef LK_SERVER_DEALER_CEREMONY_SUBMISSION_H
#define LK_SERVER_DEALER_CEREMONY_SUBMISSION_H

#include "proto/ceremony/reply_file.h"
#include "server/dealer/ceremony/appoint.h"
#include "server/dealer/ceremony/rotate.h"

typedef enum {
    LK_OUTCOME_COUNTED,
    LK_OUTCOME_COMPLETED,
    LK_OUTCOME_ALREADY_COUNTED, /* from here on, nothing is stored */
    LK_OUTCOME_ADDS_NOTHING,
    LK_OUTCOME_NOT_NEEDED /* others have completed the ceremony */
} lk_outcome;

/* Secret. The caller sets the first four members and zeroes the rest. */
typedef struct {
    const lk_dealer *dealer;
    lk_invitation *invitation; /* verified; every decision follows its terms */
    const lk_reply *reply;     /* not yet checked; or NULL for what release 1 sends: */
    const char *offered;       /* a share's token or file, or in a drill a proof */

    lk_loaded_ceremony ceremony;
    lk_access goal;      /* as the signed terms set it */
    lk_name holder;      /* once a signature vouches for it */
    size_t holder_index; /* in the roster */
    lk_outcome outcome;
    lk_holder_set counted; /* whose stored submissions count */
    lk_pool *pool;
    lk_holdings *waiting; /* for each stored submission; empty if its box does not open */
    lk_buf box;           /* the submission, as it is to be stored */
    json_t *result;       /* as for lk_box_result */
    lk_appointment appointment;
    lk_deal rotated;
    bool stale;
} lk_submission;

/* For lk_submission_judge: sets the holder, and unless the ceremony is blind the pool. */
LK_MUST lk_status lk_submission_identify(lk_submission *submission, lk_error *err);

/* Takes a snapshot, and sets the holder and the outcome or refuses. Quick. */
LK_MUST lk_status lk_submission_judge(lk_submission *submission, lk_error *err);

/* Fills the box or the result. Completing a ceremony may be slow. */
LK_MUST lk_status lk_submission_prepare(lk_submission *submission, lk_error *err);

/* Stores and logs it, unless it sets `stale`: then free it and start again. */
LK_MUST lk_status lk_submission_commit(lk_submission *submission, lk_error *err);

/* Leaves the first four members. */
void lk_submission_free(lk_submission *submission);

const char *lk_outcome_name(lk_outcome outcome);

#endif
