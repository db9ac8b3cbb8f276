/* A store's connections: making them, dropping them together, and lending them to readers. */
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#include "server/storage/internal.h"

enum {
    SLOW_FAILURE_MS = 1000,
    AWAY_MS = 1000
};

lk_status lk_store_note_files(lk_store *store, lk_error *err)
{
    static const char *const endings[] = {"", "-wal"};
    if (lk_store_is_url(store->location)) {
        return LK_OK;
    }
    /* SQLite follows links, and keeps its write-ahead log beside the real file. */
    lk_path real;
    if (realpath(store->location, real.text) == NULL) {
        return lk_file_failure("find", store->location, err);
    }
    for (size_t i = 0; i < LK_COUNT(endings); i++) {
        struct lk_store_file *file = &store->files[store->file_count];
        struct stat facts;
        const int length = snprintf(file->path.text, sizeof file->path.text, "%s%s",
                                    i == 0 ? store->location : real.text, endings[i]);
        if (length < (int)sizeof file->path.text && stat(file->path.text, &facts) == 0) {
            file->device = facts.st_dev;
            file->inode = facts.st_ino;
            store->file_count++;
        }
    }
    return LK_OK;
}

lk_status lk_store_check_files(const lk_store *store, lk_error *err)
{
    for (size_t i = 0; i < store->file_count; i++) {
        const struct lk_store_file *file = &store->files[i];
        struct stat facts;
        if (stat(file->path.text, &facts) != 0 || facts.st_dev != file->device ||
            facts.st_ino != file->inode) {
            return LK_FAIL(err, LK_E_STORAGE,
                           "%s was deleted, moved or replaced while latinkeyd had it open, so "
                           "nothing can be stored; put the same file back, or stop latinkeyd and "
                           "restore a backup",
                           file->path.text);
        }
    }
    return LK_OK;
}

/*
 * The others lead to the same server. If it is dead, each would sit through its own time-out, and
 * if it is no longer the primary, they would read old data.
 */
void lk_store_drop_if_lost(lk_store *store, lk_db **db)
{
    if (*db == NULL) {
        return;
    }
    uint64_t generation = (*db)->generation;
    if ((*db)->lost) {
        atomic_compare_exchange_strong(&store->generation, &generation, generation + 1);
    }
    if ((*db)->generation != atomic_load(&store->generation)) {
        lk_db_close(*db);
        *db = NULL;
    }
}

/* Without the pause, every waiting request would sit through its own time-out in turn. */
lk_status lk_store_connect(lk_store *store, lk_db **db, lk_error *err)
{
    LK_TRY(lk_store_check_files(store, err));
    const uint64_t generation = atomic_load(&store->generation);
    const int64_t started = lk_db_clock();
    pthread_mutex_lock(&store->pool_lock);
    const bool away = started < store->away_until;
    lk_error reason = store->away_reason;
    pthread_mutex_unlock(&store->pool_lock);
    if (!away && lk_db_open(db, store->location, LK_DB_EXISTING, &reason) == LK_OK) {
        (*db)->generation = generation;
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
    lk_store_drop_if_lost(store, &db);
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
    LK_TRY(lk_head_allow_read(tx, err));
    if (!snapshot) {
        return work(tx, context, err);
    }
    LK_TRY(lk_db_guess(tx->db, LK_SQL_PLAIN(tx->db->driver->begin_read), &(int64_t){0}, err));
    LK_TRY(work(tx, context, err));
    return lk_db_run(tx->db, "COMMIT", err);
}

/* After a restart of the database every pooled connection is dead, and nobody knows until then. */
static lk_status read_or_reconnect(lk_tx *tx, bool snapshot, lk_work *work, void *context,
                                   lk_error *err)
{
    for (;;) {
        const bool is_new = tx->db == NULL;
        if (is_new) {
            LK_TRY(lk_store_connect(tx->store, &tx->db, err));
        }
        const lk_status status = read_once(tx, snapshot, work, context, err);
        lk_db_roll_back(tx->db);
        const bool again = status != LK_OK && tx->db->dropped && !is_new;
        lk_store_drop_if_lost(tx->store, &tx->db);
        if (!again) {
            return status;
        }
    }
}

static lk_status run_read(lk_store *store, bool snapshot, lk_work *work, void *context,
                          lk_error *err)
{
    lk_tx tx = {.store = store, .db = borrow_reader(store)};
    lk_error reason;
    reason.message[0] = '\0';
    const lk_status status = read_or_reconnect(&tx, snapshot, work, context, &reason);
    return_reader(store, tx.db);
    return status == LK_OK ? LK_OK : LK_FAIL(err, status, "%s", reason.message);
}

lk_status lk_store_read(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    return run_read(store, true, work, context, err);
}

lk_status lk_store_read_one(lk_store *store, lk_work *work, void *context, lk_error *err)
{
    return run_read(store, false, work, context, err);
}
