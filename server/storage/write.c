/*
 * Write transactions. Callers queue their work; the one at the front leads, runs all that is queued
 * under a savepoint each, signs the log's head and commits once. Those who arrive meanwhile form
 * the next group, so a lone caller waits for nobody and a crowd shares its disk syncs.
 *
 * On PostgreSQL a group first runs on guesses (sql.h), and so costs a few round trips whatever its
 * size. All guesses are checked before the commit is sent.
 */
#include "server/storage/internal.h"

enum {
    MAX_GROUP = 48 /* PostgreSQL slows down past 64 savepoints in a transaction */
};

typedef struct lk_job {
    lk_work *work;
    void *context;
    struct lk_job *next;
    pthread_cond_t woken;
    bool leads;
    bool done;
    bool committed; /* or may have been */
    lk_status status;
    lk_error error;
} job;

static _Thread_local bool thread_committed;

lk_status lk_tx_undo(lk_tx *tx, lk_error *err)
{
    LK_TRY(lk_sql_run(tx, LK_SQL_PLAIN("ROLLBACK TO SAVEPOINT work"), err));
    tx->head = tx->saved_head;
    return LK_OK;
}

void lk_tx_erases(lk_tx *tx)
{
    tx->erases = true;
}

/* The work's own result goes to the job. A failure returned here ends the whole group. */
static lk_status run_job(lk_tx *tx, job *item, lk_error *err)
{
    tx->saved_head = tx->head;
    LK_TRY(lk_sql_run(tx, LK_SQL_PLAIN("SAVEPOINT work"), err));
    item->status = item->work(tx, item->context, &item->error);
    if (tx->db->misled) {
        return item->status == LK_OK ? lk_db_settle(tx->db, err)
                                     : LK_FAIL(err, item->status, "%s", item->error.message);
    }
    if (item->status != LK_OK) {
        if (!tx->db->driver->in_transaction(tx->db) || tx->db->lost) {
            return LK_FAIL(err, item->status, "%s", item->error.message);
        }
        LK_TRY(lk_tx_undo(tx, err));
    }
    return lk_sql_run(tx, LK_SQL_PLAIN("RELEASE SAVEPOINT work"), err);
}

/* Moves jobs from the queue to the end of the group. */
static void gather(lk_store *store, job **group)
{
    size_t count = 0;
    for (; *group != NULL; group = &(*group)->next) {
        count++;
    }
    pthread_mutex_lock(&store->queue_lock);
    for (; count < MAX_GROUP && store->queue != NULL; count++) {
        *group = store->queue;
        store->queue = store->queue->next;
        group = &(*group)->next;
        *group = NULL;
    }
    if (store->queue == NULL) {
        store->queue_end = &store->queue;
    }
    pthread_mutex_unlock(&store->queue_lock);
}

/* Everything short of the commit. `token` stays empty if no record was appended. */
static lk_status run_jobs(lk_tx *tx, job *group, lk_buf *token, lk_error *err)
{
    LK_TRY(lk_store_check_files(tx->store, err));
    LK_TRY(lk_db_guess(tx->db, LK_SQL_PLAIN(tx->db->driver->begin_write), &(int64_t){0}, err));
    LK_TRY(lk_head_begin(tx, err));
    gather(tx->store, &group); /* those who came while another replica had the lock */
    const int64_t first = tx->head.sequence;
    for (job *item = group; item != NULL; item = item->next) {
        LK_TRY(run_job(tx, item, err));
    }
    if (tx->head.sequence != first) {
        LK_TRY(lk_head_write(tx, tx->store->signer, token, err));
    }
    return lk_db_settle(tx->db, err);
}

static lk_status commit(lk_tx *tx, job *group, lk_error *err)
{
    bool in_doubt = false;
    const lk_status status = lk_db_commit(tx->db, &in_doubt, err);
    for (job *item = group; item != NULL; item = item->next) {
        item->committed = item->status == LK_OK && (status == LK_OK || in_doubt);
    }
    return status;
}

/* Once COMMIT is sent a lost connection leaves the outcome unknown, so that is never repeated. */
static lk_status try_group(lk_store *store, job *group, bool guesses, bool *repeatable,
                           lk_error *err)
{
    lk_tx tx = {.store = store, .db = store->writer, .writing = true, .guesses = guesses};
    tx.db->misled = false;
    LK_AUTO(lk_buf) token = {0};
    const lk_status ran = run_jobs(&tx, group, &token, err);
    *repeatable = ran != LK_OK && tx.db->dropped;
    const lk_status status = ran == LK_OK ? commit(&tx, group, err) : ran;
    lk_db_roll_back(tx.db);
    LK_TRY(status);
    if (token.length > 0) {
        lk_head_remember(&tx, &token);
    }
    if (tx.erases && tx.db->driver->scrub != NULL) {
        atomic_store(&store->erasure_pending, !tx.db->driver->scrub(tx.db));
    }
    return LK_OK;
}

/* A connection that the server has dropped is replaced, once. */
static lk_status write_group(lk_store *store, job *group, lk_error *err)
{
    lk_store_drop_if_lost(store, &store->writer);
    for (;;) {
        const bool is_new = store->writer == NULL;
        bool repeatable = false;
        if (is_new) {
            LK_TRY(lk_store_connect(store, &store->writer, err));
        }
        lk_status status = try_group(store, group, true, &repeatable, err);
        /* Without guesses each job meets its own failure. A time-out is not sat through twice. */
        if (store->writer->misled && !store->writer->lost && status != LK_E_UNAVAILABLE) {
            status = try_group(store, group, false, &repeatable, err);
        }
        lk_store_drop_if_lost(store, &store->writer);
        if (!repeatable || is_new) {
            return status;
        }
    }
}

static void run_group(lk_store *store, job *group)
{
    lk_error reason = {0};
    const lk_status status = write_group(store, group, &reason);
    if (status == LK_OK) {
        return;
    }
    /* Even a job that refused gets this failure, since its refusal may rest on undone writes. */
    for (job *item = group; item != NULL; item = item->next) {
        item->status = status;
        item->error = reason;
    }
}

/* Called and left with the queue's lock held. The leader's own job is at the front. */
static void lead(lk_store *store)
{
    job *group = NULL;
    pthread_mutex_unlock(&store->queue_lock);
    gather(store, &group);
    run_group(store, group);
    pthread_mutex_lock(&store->queue_lock);
    store->has_leader = store->queue != NULL;
    if (store->has_leader) {
        store->queue->leads = true;
        pthread_cond_signal(&store->queue->woken);
    }
    for (job *item = group; item != NULL; item = item->next) {
        item->done = true;
        pthread_cond_signal(&item->woken);
    }
}

lk_status lk_store_write(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    job own = {.work = work, .context = context};
    pthread_cond_init(&own.woken, NULL);
    pthread_mutex_lock(&store->queue_lock);
    *store->queue_end = &own;
    store->queue_end = &own.next;
    own.leads = !store->has_leader;
    store->has_leader = true;
    while (!own.leads && !own.done) {
        pthread_cond_wait(&own.woken, &store->queue_lock);
    }
    if (own.leads) {
        lead(store);
    }
    pthread_mutex_unlock(&store->queue_lock);
    pthread_cond_destroy(&own.woken);
    thread_committed |= own.committed;
    if (own.status == LK_E_STORAGE) {
        atomic_store(&store->write_failed, true);
    }
    return own.status == LK_OK ? LK_OK : LK_FAIL(err, own.status, "%s", own.error.message);
}

bool lk_store_take_committed(void)
{
    const bool committed = thread_committed;
    thread_committed = false;
    return committed;
}

static lk_status erase_only(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    (void)err;
    lk_tx_erases(tx);
    return LK_OK;
}

lk_status lk_store_maintain(lk_store *store, lk_error *err)
{
    return atomic_load(&store->erasure_pending) ? lk_store_write(store, erase_only, NULL, err)
                                                : LK_OK;
}
