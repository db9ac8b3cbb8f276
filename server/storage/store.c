/* Opening a store, and reading through its pool of connections. */
#include "server/storage/store.h"

#include <sys/stat.h>

#include "core/base/memory.h"
#include "server/storage/internal.h"
#include "server/storage/schema.h"

enum {
    SLOW_FAILURE_MS = 1000,
    AWAY_MS = 1000
};

/* One transaction, so that of replicas that start together one does it all and the rest see it. */
static lk_status prepare_database(lk_store *store, lk_error *err)
{
    lk_db *db = store->writer;
    int64_t version = 0;
    lk_status status = lk_schema_begin(db, err);
    if (status == LK_OK) {
        status = lk_schema_version(db, &version, err);
    }
    if (status == LK_OK) {
        status = lk_schema_migrate(db, lk_schema_latest(), err);
    }
    if (status == LK_OK && version == 0) {
        status = lk_head_create(db, store->signer, err);
    }
    if (status == LK_OK) {
        lk_tx tx = {.store = store, .db = db};
        status = lk_head_begin(&tx, err);
    }
    return status == LK_OK ? lk_db_run(db, "COMMIT", err) : status;
}

lk_status lk_store_open(lk_store **store, const char *location, const lk_signer *signer,
                        lk_error *err)
{
    *store = NULL;
    lk_store *opened = lk_alloc(1, sizeof *opened);
    if (opened == NULL) {
        return LK_NO_MEMORY(err);
    }
    pthread_mutex_init(&opened->pool_lock, NULL);
    pthread_mutex_init(&opened->queue_lock, NULL);
    pthread_mutex_init(&opened->head_lock, NULL);
    pthread_cond_init(&opened->reader_returned, NULL);
    opened->queue_end = &opened->queue;
    opened->signer = signer;
    opened->location = lk_strdup(location);
    lk_status status = opened->location == NULL
                           ? LK_NO_MEMORY(err)
                           : lk_db_open(&opened->writer, location, LK_DB_CREATE, err);
    if (status == LK_OK) {
        status = prepare_database(opened, err);
    }
    if (status != LK_OK) {
        lk_store_close(opened);
        return status;
    }
    /* The last run may have died between a commit and its erasure. */
    const lk_driver *driver = opened->writer->driver;
    atomic_init(&opened->erasure_pending, driver->scrub != NULL && !driver->scrub(opened->writer));
    *store = opened;
    return LK_OK;
}

void lk_store_close(lk_store *store)
{
    if (store == NULL) {
        return;
    }
    for (size_t i = 0; i < store->idle_count; i++) {
        lk_db_close(store->idle[i]);
    }
    lk_db_close(store->writer);
    pthread_mutex_destroy(&store->pool_lock);
    pthread_mutex_destroy(&store->queue_lock);
    pthread_mutex_destroy(&store->head_lock);
    pthread_cond_destroy(&store->reader_returned);
    lk_buf_free(&store->head_token);
    lk_free(store->location);
    lk_free(store);
}

lk_status lk_store_has_dealer(const char *location, bool *tied, lk_error *err)
{
    *tied = false;
    struct stat facts;
    lk_db *db = NULL;
    lk_error reason;
    lk_status status = lk_db_open(&db, location, LK_DB_EXISTING, &reason);
    if (status == LK_E_IO && stat(location, &facts) != 0) {
        return LK_OK;
    }
    if (status != LK_OK) {
        return LK_FAIL(err, status, "%s", reason.message);
    }
    /* The tables and the tie are made in one transaction. */
    int64_t version = 0;
    status = lk_schema_version(db, &version, err);
    *tied = version > 0;
    lk_db_close(db);
    return status;
}

/* Without the pause, every waiting request would sit through its own time-out in turn. */
lk_status lk_store_connect(lk_store *store, lk_db **db, lk_error *err)
{
    const int64_t started = lk_db_clock();
    pthread_mutex_lock(&store->pool_lock);
    const bool away = started < store->away_until;
    lk_error reason = store->away_reason;
    pthread_mutex_unlock(&store->pool_lock);
    if (!away && lk_db_open(db, store->location, LK_DB_EXISTING, &reason) == LK_OK) {
        return LK_OK;
    }
    const int64_t now = lk_db_clock();
    if (!away && reason.status == LK_E_UNAVAILABLE && now - started >= SLOW_FAILURE_MS) {
        pthread_mutex_lock(&store->pool_lock);
        store->away_until = now + AWAY_MS;
        store->away_reason = reason;
        pthread_mutex_unlock(&store->pool_lock);
    }
    return LK_FAIL(err, reason.status, "%s", reason.message);
}

/* NULL stands for the right to open one more connection. */
static lk_db *borrow_reader(lk_store *store)
{
    pthread_mutex_lock(&store->pool_lock);
    while (store->lent_count == LK_READERS) {
        pthread_cond_wait(&store->reader_returned, &store->pool_lock);
    }
    store->lent_count++;
    lk_db *db = store->idle_count > 0 ? store->idle[--store->idle_count] : NULL;
    pthread_mutex_unlock(&store->pool_lock);
    return db;
}

static void return_reader(lk_store *store, lk_db *db)
{
    pthread_mutex_lock(&store->pool_lock);
    store->lent_count--;
    if (db != NULL) {
        store->idle[store->idle_count++] = db;
    }
    pthread_cond_signal(&store->reader_returned);
    pthread_mutex_unlock(&store->pool_lock);
}

static lk_status read_once(lk_tx *tx, bool snapshot, lk_work *work, void *context, lk_error *err)
{
    lk_status status = snapshot ? lk_db_run(tx->db, tx->db->driver->begin_read, err) : LK_OK;
    if (status == LK_OK) {
        status = work(tx, context, err);
    }
    if (status == LK_OK && snapshot) {
        status = lk_db_run(tx->db, "COMMIT", err);
    }
    lk_db_roll_back(tx->db);
    return status;
}

/* After a restart of the database every pooled connection is dead, and nobody knows until then. */
static lk_status run_read(lk_store *store, bool snapshot, lk_work *work, void *context,
                          lk_error *err)
{
    lk_tx tx = {.store = store, .db = borrow_reader(store)};
    lk_error reason;
    reason.message[0] = '\0';
    lk_status status = LK_OK;
    for (bool again = true; again;) {
        const bool is_new = tx.db == NULL;
        status = is_new ? lk_store_connect(store, &tx.db, &reason) : LK_OK;
        if (status != LK_OK || tx.db == NULL) {
            break;
        }
        status = read_once(&tx, snapshot, work, context, &reason);
        again = status != LK_OK && tx.db->dropped && !is_new;
        if (tx.db->lost) {
            lk_db_close(tx.db);
            tx.db = NULL;
        }
    }
    return_reader(store, tx.db);
    return status == LK_OK ? LK_OK : LK_FAIL(err, status, "%s", reason.message);
}

lk_status lk_store_read(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    return run_read(store, true, work, context, err);
}

lk_status lk_store_glance(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    return run_read(store, false, work, context, err);
}

static lk_status check_head(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    return lk_head_begin(tx, err);
}

lk_status lk_store_ping(lk_store *store, lk_error *err)
{
    return lk_store_glance(store, check_head, NULL, err);
}
