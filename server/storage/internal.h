/* What the files that run transactions share. Operations need only sql.h. */
#ifndef LK_STORAGE_INTERNAL_H
#define LK_STORAGE_INTERNAL_H

#include <pthread.h>
#include <stdatomic.h>
#include <sys/types.h>

#include "host/files.h"
#include "server/storage/log.h"
#include "server/storage/sql.h"

enum {
    LK_READERS = 16 /* more than the slow reads that can run at once; opened as needed */
};

#define LK_LOG_REMEDY                                                                              \
    "restore a backup, or run `latinkeyd resume-log` to carry on with the break on record"

/* Whether the database has lost records that a replica had seen. */
typedef enum {
    LK_LOSS_NONE,
    LK_LOSS_FOUND, /* and the database does not say so yet */
    LK_LOSS_MARKED /* the database says so, and every replica stops */
} lk_loss;

typedef struct {
    lk_log_head head;   /* the newest that this process has checked or signed */
    int64_t server;     /* the one that showed it */
    int64_t checked_at; /* when that server was last found sound, on lk_db_clock */
    lk_loss loss;
    int64_t lost_record;   /* the newest one known to be gone */
    lk_log_head witnessed; /* what this process had seen before the loss */
} lk_log_memory;

/* The trial writes behind readiness. At most one runs, on a thread of its own. */
typedef struct {
    pthread_mutex_t lock;
    pthread_cond_t ended;
    pthread_t thread;
    bool joinable;
    bool running;
    int64_t started; /* of the newest, on lk_db_clock */
    lk_error result;
} lk_probe;

struct lk_store {
    char *location;
    const lk_signer *signer;
    atomic_bool erasure_pending;
    atomic_bool write_failed; /* as on a full disk, and no large trial has passed since */
    lk_probe probe;

    /* SQLite's file and its write-ahead log, as they were opened. Fixed once the store is open. */
    struct lk_store_file {
        lk_path path;
        dev_t device;
        ino_t inode;
    } files[2];
    size_t file_count;

    pthread_mutex_t pool_lock;
    pthread_cond_t reader_returned;
    lk_db *idle[LK_READERS];
    size_t idle_count;
    size_t lent_count;
    _Atomic uint64_t generation; /* rises when a connection is lost; older ones are not used */
    int64_t away_until;          /* no connection is tried before this time on lk_db_clock */
    lk_error away_reason;

    pthread_mutex_t queue_lock;
    struct lk_job *queue;
    struct lk_job **queue_end;
    bool has_leader;
    lk_db *writer; /* the leader's */

    pthread_mutex_t head_lock;
    lk_log_memory seen;
    lk_buf head_token;
    atomic_bool rechecking; /* a reader is looking at the head */
};

struct lk_tx {
    lk_store *store;
    lk_db *db;
    bool writing;
    bool erases;
    bool guesses;           /* lk_sql_guess need not wait for the truth */
    int64_t checked_at;     /* when the head was fetched */
    lk_log_head head;       /* after the last record appended */
    lk_log_head saved_head; /* at the savepoint */
};

/* Opens a connection, unless a try has just timed out. */
LK_MUST lk_status lk_store_connect(lk_store *store, lk_db **db, lk_error *err);

/* Closes `*db` and sets it to NULL, if it or another connection of its generation was lost. */
void lk_store_drop_if_lost(lk_store *store, lk_db **db);

/* Notes which files a store has just opened, if it is SQLite. */
LK_MUST lk_status lk_store_note_files(lk_store *store, lk_error *err);

/* Fails if one of them no longer has its name, so that a commit would not outlive the process. */
LK_MUST lk_status lk_store_check_files(const lk_store *store, lk_error *err);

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

/*
 * Fetches and checks tx->head. If the log has lost what the store has seen, this ends the
 * transaction and marks the database, which stops every replica until lk_loss_accept.
 */
LK_MUST lk_status lk_head_begin(lk_tx *tx, lk_error *err);

/* Before a read, outside its transaction: fails if the dealer is stopped, or the server unfit. */
LK_MUST lk_status lk_head_allow_read(lk_tx *tx, lk_error *err);

/* The lost record that the database's mark names, or 0 if it has none. */
LK_MUST lk_status lk_head_read_mark(lk_tx *tx, int64_t *lost_record, lk_error *err);

/* Signs tx->head into `token` and stores it. */
LK_MUST lk_status lk_head_write(lk_tx *tx, const lk_signer *signer, lk_buf *token, lk_error *err);

/* Outside a store's write: appends a record and signs the new head. */
LK_MUST lk_status lk_log_append_signed(lk_tx *tx, const lk_signer *signer, const lk_event *event,
                                       lk_error *err);

/* Notes tx->head, and takes the contents of its `token`. */
void lk_head_remember(const lk_tx *tx, lk_buf *token);

#endif
