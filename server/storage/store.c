/* Opening and closing a store. */
#include "server/storage/store.h"

#include <sys/stat.h>

#include "core/base/memory.h"
#include "server/storage/internal.h"
#include "server/storage/schema.h"

/* One transaction, so that of replicas that start together one does it all and the rest see it. */
static lk_status prepare_database(lk_store *store, lk_error *err)
{
    lk_db *db = store->writer;
    int64_t version = 0;
    LK_TRY(lk_schema_begin(db, err));
    LK_TRY(lk_schema_version(db, &version, err));
    LK_TRY(lk_schema_migrate(db, lk_schema_latest(), err));
    if (version == 0) {
        LK_TRY(lk_head_create(db, store->signer, err));
    }
    LK_TRY(lk_head_begin(&(lk_tx){.store = store, .db = db}, err));
    return lk_db_run(db, "COMMIT", err);
}

static void close_store(lk_store **store)
{
    lk_store_close(*store);
}

lk_status lk_store_open(lk_store **store, const char *location, const lk_signer *signer,
                        lk_error *err)
{
    *store = NULL;
    LK_CLEANUP(close_store) lk_store *opened = NULL;
    LK_TRY(LK_NEW(opened, 1, err));
    pthread_mutex_init(&opened->pool_lock, NULL);
    pthread_mutex_init(&opened->queue_lock, NULL);
    pthread_mutex_init(&opened->head_lock, NULL);
    pthread_cond_init(&opened->reader_returned, NULL);
    pthread_mutex_init(&opened->probe.lock, NULL);
    pthread_cond_init(&opened->probe.ended, NULL);
    opened->queue_end = &opened->queue;
    opened->signer = signer;
    opened->location = lk_strdup(location);
    if (opened->location == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(lk_db_open(&opened->writer, location, LK_DB_CREATE, err));
    LK_TRY(prepare_database(opened, err));
    LK_TRY(lk_store_note_files(opened, err));
    /* The last run may have died between a commit and its erasure. */
    const lk_driver *driver = opened->writer->driver;
    atomic_init(&opened->erasure_pending, driver->scrub != NULL && !driver->scrub(opened->writer));
    *store = opened;
    opened = NULL;
    return LK_OK;
}

void lk_store_close(lk_store *store)
{
    if (store == NULL) {
        return;
    }
    if (store->probe.joinable) {
        pthread_join(store->probe.thread, NULL);
    }
    pthread_mutex_destroy(&store->probe.lock);
    pthread_cond_destroy(&store->probe.ended);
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
    LK_AUTO_DB lk_db *db = NULL;
    lk_error reason;
    const lk_status status = lk_db_open(&db, location, LK_DB_EXISTING, &reason);
    if (status == LK_E_IO && stat(location, &facts) != 0) {
        return LK_OK;
    }
    if (status != LK_OK) {
        return LK_FAIL(err, status, "%s", reason.message);
    }
    /* The tables and the tie are made in one transaction. */
    int64_t version = 0;
    const lk_status known = lk_schema_version(db, &version, err);
    *tied = version > 0;
    return known;
}
