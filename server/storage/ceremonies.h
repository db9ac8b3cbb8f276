/* Ceremonies, who has submitted to them, and their boxes: the encrypted submissions and result. */
#ifndef LK_STORAGE_CEREMONIES_H
#define LK_STORAGE_CEREMONIES_H

#include "core/base/buffer.h"
#include "server/storage/store.h"

/* Stored by number: add states at the end. */
typedef enum {
    LK_CEREMONY_OPEN,
    LK_CEREMONY_COMPLETE,
    LK_CEREMONY_CANCELLED,
    LK_CEREMONY_EXPIRED,
    LK_CEREMONY_VETOED,
    LK_CEREMONY_STATES
} lk_ceremony_state;

typedef struct {
    const char *holder;
    int64_t time;
    const uint8_t *box; /* if loaded with boxes; empty in a drill and once erased */
    size_t box_length;
} lk_stored_submission;

/* Start from {0}. Times are seconds since 1970, and 0 means not yet. */
typedef struct {
    const char *id;
    const char *deal;
    int64_t position; /* set by storage: later ceremonies have higher ones */
    int64_t revision; /* set by storage: grows with each lk_ceremonies_update */
    lk_ceremony_state state;
    int64_t opened;
    int64_t deadline; /* that of its terms, unless a delay has put it off */
    int64_t completed;
    int64_t releases;      /* when its delay ends, by the database's clock */
    int64_t now;           /* set by storage: that clock when it was loaded */
    const char *vetoed_by; /* a holder, or "" */
    int64_t collected;     /* the first time */
    int64_t closed;        /* from then on it has no box */
    const char *result_id; /* once complete: the appointee's name or the new deal's id */
    lk_digest invitation;  /* of the token; all that is kept of the code */
    const char *terms;
    size_t submission_count;
    lk_stored_submission *submissions; /* in the order of arrival */
    struct lk_ceremony_memory *memory; /* what the texts and boxes point into */
} lk_stored_ceremony;

typedef enum {
    LK_CEREMONY_ALONE,
    LK_CEREMONY_WITH_NAMES, /* its submissions, without their boxes */
    LK_CEREMONY_WITH_BOXES
} lk_ceremony_depth;

/* A zero or NULL member lets everything pass. */
typedef struct {
    const char *deal;
    const lk_ceremony_state *state;
    bool live;      /* only those that are not closed */
    int64_t before; /* a position */
    int64_t limit;
} lk_ceremony_filter;

/* "open", "complete", "cancelled", "expired" or "vetoed". */
const char *lk_ceremony_state_name(lk_ceremony_state state);

LK_MUST lk_status lk_ceremonies_add(lk_tx *tx, const lk_stored_ceremony *ceremony, lk_error *err);

/* Frees what `ceremony` held, so `id` must not point into it. LK_E_NOT_FOUND if there is none. */
LK_MUST lk_status lk_ceremonies_load(lk_tx *tx, lk_stored_ceremony *ceremony, const char *id,
                                     lk_ceremony_depth depth, lk_error *err);
void lk_stored_ceremony_free(lk_stored_ceremony *ceremony);

/* Whether it has a quorum and its delay still runs. */
bool lk_ceremony_is_waiting(const lk_stored_ceremony *ceremony);

/* Starts a delay of at least that many seconds, and keeps the result for a week after it. */
void lk_ceremony_start_delay(lk_stored_ceremony *ceremony, int64_t delay);

/* Stores the state, the times but `opened`, `vetoed_by` and `result_id`; raises the revision. */
LK_MUST lk_status lk_ceremonies_update(lk_tx *tx, const lk_stored_ceremony *ceremony,
                                       lk_error *err);

/*
 * For a restore: shares that waited in the backup may have been handed out since, so the deadline
 * must not revoke their appointee or retire their deal. That is not presumed of any under a delay.
 */
LK_MUST lk_status lk_ceremonies_presume_collected(lk_tx *tx, int64_t now, lk_error *err);

/* After a restore or lost commits, which may have taken a veto with them. */
LK_MUST lk_status lk_ceremonies_restart_delays(lk_tx *tx, lk_error *err);

/* The visitor may change the ceremony and use the transaction. */
typedef lk_status lk_ceremony_visitor(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                      lk_error *err);

/* These visit ceremonies with their names. The first goes newest first. A NULL deal is any. */
LK_MUST lk_status lk_ceremonies_list(lk_tx *tx, const lk_ceremony_filter *filter,
                                     lk_ceremony_visitor *visit, void *context, lk_error *err);
LK_MUST lk_status lk_ceremonies_unclosed(lk_tx *tx, const char *deal, lk_ceremony_visitor *visit,
                                         void *context, lk_error *err);
LK_MUST lk_status lk_ceremonies_due(lk_tx *tx, int64_t now, lk_ceremony_visitor *visit,
                                    void *context, lk_error *err);

/* Those that made the deal's appointees, in the order in which they did. */
LK_MUST lk_status lk_ceremonies_appointing(lk_tx *tx, const char *deal, lk_ceremony_visitor *visit,
                                           void *context, lk_error *err);

/* Whether a ceremony that is not closed has reached its deadline. One cheap query. */
LK_MUST lk_status lk_store_any_due(lk_store *store, int64_t now, bool *any, lk_error *err);

LK_MUST lk_status lk_submissions_add(lk_tx *tx, const char *id, const char *holder, int64_t time,
                                     lk_error *err);

/* Erases the holder's box too, or for NULL the result's. Finding none is no error. */
LK_MUST lk_status lk_submissions_remove(lk_tx *tx, const char *id, const char *holder,
                                        lk_error *err);

/* With `holder` NULL the box is the result's. */
LK_MUST lk_status lk_boxes_add(lk_tx *tx, const char *id, const char *holder, const lk_buf *box,
                               lk_error *err);

/* Replaces `box` with the result's, which is empty if there is none. */
LK_MUST lk_status lk_boxes_load_result(lk_tx *tx, const char *id, lk_buf *box, lk_error *err);
LK_MUST lk_status lk_boxes_erase(lk_tx *tx, const char *id, lk_error *err);

#endif
