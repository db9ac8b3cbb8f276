/*
 * Readiness. Only a commit shows that a write would succeed, and a commit can hang, so the trial
 * runs on a thread of its own while those who asked wait for a limited time.
 */
#include <sodium.h>
#include <time.h>

#include "core/base/memory.h"
#include "server/storage/internal.h"
#include "server/storage/log.h"

enum {
    SPACING_MS = 100,
    PATIENCE_MS = 3000,
    /* A full disk may still take a few pages, so after a failure a trial must store far more. */
    LARGE_TRIAL_BYTES = 256 * 1024
};

/* Appends a record and undoes it. Then overwrites and restores the head, for work to commit. */
static lk_status try_writing(lk_tx *tx, void *padding, lk_error *err)
{
    LK_TRY(lk_log_append(tx, &(lk_event){.actor = LK_ACTOR_DAEMON, .action = "trial"}, err));
    LK_TRY(lk_tx_undo(tx, err));
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_log_head_token(tx, &token, err));
    const char *const sql = "UPDATE log_head SET token = $1";
    LK_TRY(lk_sql_run(tx, LK_SQL(sql, lk_sql_text(padding)), err));
    return lk_sql_run(tx, LK_SQL(sql, lk_sql_text(lk_buf_text(&token))), err);
}

lk_status lk_store_ping(lk_store *store, lk_error *err)
{
    const bool large = atomic_load(&store->write_failed);
    const size_t length = large ? LARGE_TRIAL_BYTES : 0;
    LK_AUTO_FREE uint8_t *noise = lk_alloc(length / 2, 1); /* PostgreSQL would compress a pattern */
    LK_AUTO_FREE char *padding = lk_alloc(length + 1, 1);
    if (noise == NULL || padding == NULL) {
        return LK_NO_MEMORY(err);
    }
    randombytes_buf(noise, length / 2);
    sodium_bin2hex(padding, length + 1, noise, length / 2);
    LK_TRY(lk_store_write(store, try_writing, padding, err));
    if (large) {
        atomic_store(&store->write_failed, false);
    }
    return LK_OK;
}

static void *run_trial(void *argument)
{
    lk_store *store = argument;
    lk_error result = {0};
    result.status = lk_store_ping(store, &result);
    pthread_mutex_lock(&store->probe.lock);
    store->probe.result = result;
    store->probe.running = false;
    pthread_cond_broadcast(&store->probe.ended);
    pthread_mutex_unlock(&store->probe.lock);
    return NULL;
}

static void start_trial(lk_store *store)
{
    lk_probe *probe = &store->probe;
    if (probe->joinable) {
        pthread_join(probe->thread, NULL);
    }
    probe->started = lk_db_clock();
    probe->joinable = pthread_create(&probe->thread, NULL, run_trial, store) == 0;
    probe->running = probe->joinable;
    lk_error_set(&probe->result, LK_E_INTERNAL,
                 "cannot start a thread; check the limit on processes");
}

static void wait_until(lk_probe *probe, int64_t moment)
{
    const struct timespec until = {.tv_sec = moment / 1000, .tv_nsec = moment % 1000 * 1000000};
    pthread_cond_clockwait(&probe->ended, &probe->lock, CLOCK_MONOTONIC, &until);
}

/* Called with the probe's lock held. */
static lk_status await_trial(lk_store *store, int64_t asked, lk_error *err)
{
    lk_probe *probe = &store->probe;
    while (probe->running || probe->started <= asked) {
        const int64_t now = lk_db_clock();
        if (probe->running) {
            const int64_t deadline =
                (asked < probe->started ? asked : probe->started) + PATIENCE_MS;
            if (now >= deadline) {
                return LK_FAIL(err, LK_E_UNAVAILABLE,
                               "the database has not finished a trial write in %d s; it may be "
                               "locked, out of reach, or waiting for a synchronous standby",
                               PATIENCE_MS / 1000);
            }
            wait_until(probe, deadline);
        } else if (now < probe->started + SPACING_MS) {
            wait_until(probe, probe->started + SPACING_MS);
        } else if (now <= asked) {
            wait_until(probe, asked + 1);
        } else {
            start_trial(store);
        }
    }
    const lk_error *result = &probe->result;
    return result->status == LK_OK ? LK_OK : LK_FAIL(err, result->status, "%s", result->message);
}

lk_status lk_store_ready(lk_store *store, int64_t asked, lk_error *err)
{
    pthread_mutex_lock(&store->probe.lock);
    const lk_status status = await_trial(store, asked, err);
    pthread_mutex_unlock(&store->probe.lock);
    return status;
}
