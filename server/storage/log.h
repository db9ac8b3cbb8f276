/* Appending to the audit log and reading it. proto/log/log.h defines a record and the signed head.
 */
#ifndef LK_STORAGE_LOG_H
#define LK_STORAGE_LOG_H

#include "proto/log/log.h"
#include "server/storage/store.h"

/* Token names hold no colon, so none can pass for these. */
#define LK_ACTOR_DAEMON "system:latinkeyd"
#define LK_ACTOR_OPERATOR "system:operator" /* somebody with the state folder */
#define LK_ACTOR_HOLDER "holder:"           /* followed by the holder's name */

/* All borrowed, and nothing secret. docs/audit-log.md lists the actions. */
typedef struct {
    const char *actor;
    const char *action;    /* "subject.verb", such as "deal.created" */
    const char *deal;      /* or NULL */
    const json_t *details; /* an object with no real numbers, or NULL */
} lk_event;

/*
 * Within lk_store_write: the record stands or falls with the rest of the work. LK_E_UNAUTHORIZED if
 * the actor is a revoked token. Every act appends a record, so none can outrun a revocation.
 */
LK_MUST lk_status lk_log_append(lk_tx *tx, const lk_event *event, lk_error *err);

/* That check alone, for work that may have nothing to log. */
LK_MUST lk_status lk_log_check_actor(lk_tx *tx, const char *actor, lk_error *err);

/* Appends one record in a transaction of its own. Leaves `err` alone when it succeeds. */
LK_MUST lk_status lk_store_record(lk_store *store, const lk_event *event, lk_error *err);

/* A zero or NULL member lets everything pass. */
typedef struct {
    int64_t after; /* sequence numbers, both left out */
    int64_t before;
    int64_t since; /* times: since <= time < until */
    int64_t until;
    const char *actor;
    bool namesakes; /* with the actor "ann", also "ann#2" and so on */
    const char *action;
    const char *deal;
    int64_t limit;
    bool newest_first;
} lk_log_filter;

/* `record` is borrowed. The visitor must not use the transaction. */
typedef lk_status lk_record_visitor(json_t *record, void *context, lk_error *err);

/* Visits records as they are stored, without judging them. */
LK_MUST lk_status lk_log_list(lk_tx *tx, const lk_log_filter *filter, lk_record_visitor *visit,
                              void *context, lk_error *err);

/* Appends the signed head as it is stored, without judging it. */
LK_MUST lk_status lk_log_head_token(lk_tx *tx, lk_buf *token, lk_error *err);

/* Takes `check` along the whole log, to its end. */
LK_MUST lk_status lk_log_verify(lk_tx *tx, lk_log_check *check, lk_error *err);

#endif
