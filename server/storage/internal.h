/* What the files that run transactions share. Operations need only sql.h. */
#ifndef LK_STORAGE_INTERNAL_H
#define LK_STORAGE_INTERNAL_H

#include <pthread.h>
#include <stdatomic.h>

#include "proto/log/log.h"
#include "server/storage/sql.h"

enum {
    LK_READERS = 16 /* more than the slow reads that can run at once; opened as needed */
};

#define LK_LOG_REMEDY                                                                              \
    "restore a backup, or run `latinkeyd resume-log` to carry on with the break on record"

struct lk_store {
    char *location;
    const lk_signer *signer;
    atomic_bool erasure_pending;

    pthread_mutex_t pool_lock;
    pthread_cond_t reader_returned;
    lk_db *idle[LK_READERS];
    size_t idle_count;
    size_t lent_count;
    int64_t away_until; /* no connection is tried before this time on lk_db_clock */
    lk_error away_reason;

    pthread_mutex_t queue_lock;
    struct lk_job *queue;
    struct lk_job **queue_end;
    bool has_leader;
    lk_db *writer; /* the leader's */

    /* The newest head that this process has checked or signed. */
    pthread_mutex_t head_lock;
    lk_log_head head;
    lk_buf head_token;
};

struct lk_tx {
    lk_store *store;
    lk_db *db;
    bool writing;
    bool erases;
    lk_log_head head;       /* after the last record appended */
    lk_log_head saved_head; /* at the savepoint */
};

/* Opens a connection, unless a try has just timed out. */
LK_MUST lk_status lk_store_connect(lk_store *store, lk_db **db, lk_error *err);

/* Ties a database that has no head yet to `signer`, with the head of an empty log. */
LK_MUST lk_status lk_head_create(lk_db *db, const lk_signer *signer, lk_error *err);

/*
 * Appends the stored token, unchecked; with `lock`, it also shuts out other writers. Refuses a
 * database that is another dealer's, or was moved or upgraded.
 */
LK_MUST lk_status lk_head_fetch(lk_db *db, const lk_signer *signer, bool lock, lk_buf *token,
                                lk_error *err);

/* LK_E_LOG_BROKEN unless `signer` signed the token. */
LK_MUST lk_status lk_head_check(lk_log_head *head, const lk_buf *token, const lk_signer *signer,
                                lk_error *err);

/* Fetches and checks tx->head, and refuses one behind what the store has seen. */
LK_MUST lk_status lk_head_begin(lk_tx *tx, lk_error *err);

/* Signs tx->head into `token` and stores it. */
LK_MUST lk_status lk_head_write(lk_tx *tx, const lk_signer *signer, lk_buf *token, lk_error *err);

/* Takes the contents of `token`. */
void lk_head_remember(lk_store *store, const lk_log_head *head, lk_buf *token);

#endif
