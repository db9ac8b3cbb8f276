#include "server/notices/courier.h"

#include <pthread.h>
#include <semaphore.h>

#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/text/timestamp.h"
#include "server/notices/post.h"
#include "server/observe/clock.h"
#include "server/observe/journal.h"
#include "server/observe/metrics.h"
#include "server/storage/notices.h"
#include "server/storage/watch.h"

#define POLL (LK_SECOND / 4)
#define HOUR (LK_SECOND * 3600)

enum {
    LEASE = LK_POST_SECONDS + 5, /* seconds, after which another replica takes a notice over */
    LONGEST_PAUSE = 60,
    FORGET_AFTER = 30 * 24 * 3600
};

typedef struct {
    lk_couriers *all;
    const lk_webhook *webhook;
    pthread_t thread;
    int64_t attended; /* on lk_clock */
    int64_t failures; /* in a row, that were not about one notice */
} courier;

struct lk_couriers {
    lk_store *store;
    atomic_bool stopping;
    sem_t stop;
    size_t count;
    courier items[LK_MAX_WEBHOOKS];
};

typedef struct {
    lk_queued_notice queued;
    lk_notice notice;
    json_t *record;
    bool claimed;
    bool delivered;
} errand;

static void errand_free(errand *job)
{
    lk_notice_free(&job->notice);
    json_decref(job->record);
}

static lk_status keep_record(json_t *record, void *context, lk_error *err)
{
    errand *job = context;
    (void)err;
    json_decref(job->record);
    job->record = json_incref(record);
    return LK_OK;
}

static lk_status find_next(lk_tx *tx, void *context, lk_error *err)
{
    errand *job = context;
    return lk_notices_next(tx, &job->queued, lk_time_now(), err);
}

static lk_status compose(lk_tx *tx, void *context, lk_error *err)
{
    errand *job = context;
    LK_AUTO(lk_buf) head = {0};
    LK_AUTO(lk_buf) label = {0};
    const int64_t sequence = job->queued.sequence;
    const lk_log_filter filter = {.after = sequence - 1, .before = sequence + 1, .limit = 1};
    LK_TRY(lk_log_head_token(tx, &head, err));
    LK_TRY(lk_log_list(tx, &filter, keep_record, job, err));
    if (job->record == NULL) {
        /* Somebody removed it, which is news too. */
        json_auto_t *details = json_pack("{s:[s]}", "subjects", "log");
        return lk_notice_write_alarm(&job->notice, LK_ACTOR_DAEMON, details, lk_buf_text(&head),
                                     err);
    }
    LK_TRY(lk_deals_label(tx, lk_member_text(job->record, "deal"), &label, err));
    return lk_notice_write(&job->notice, job->record, lk_buf_text(&label), lk_buf_text(&head), err);
}

static lk_status claim(lk_tx *tx, void *context, lk_error *err)
{
    errand *job = context;
    return lk_notices_claim(tx, &job->queued, lk_time_now() + LEASE, &job->claimed, err);
}

static lk_status settle(lk_tx *tx, void *context, lk_error *err)
{
    const errand *job = context;
    return (job->delivered ? lk_notices_remove : lk_notices_postpone)(tx, &job->queued, err);
}

/* 1, 2, 4... seconds. */
static int64_t back_off(int64_t earlier_failures, int64_t longest)
{
    int64_t seconds = 1;
    for (int64_t i = 0; i < earlier_failures && seconds < longest; i++) {
        seconds *= 2;
    }
    return seconds < longest ? seconds : longest;
}

/*
 * A notice that is refused backs off alone, so that it cannot shield later ones. When the receiver
 * is away the courier pauses as well, so that a long queue costs no more than a short one.
 */
static lk_status deliver(courier *self, errand *job, int64_t *pause, lk_error *err)
{
    lk_error failure;
    const lk_status status = lk_post(self->webhook, &job->notice, &self->all->stopping, &failure);
    job->delivered = status == LK_OK;
    if (job->delivered) {
        self->failures = 0;
        *pause = 0;
    } else if (!self->all->stopping) {
        job->queued.due = lk_time_now() + back_off(job->queued.attempts, LK_LONGEST_BACK_OFF);
        if (status != LK_E_INPUT) {
            *pause = back_off(self->failures++, LONGEST_PAUSE) * LK_SECOND;
        }
        lk_metric_add(LK_METRIC_NOTICE_FAILURES, 1);
        LK_JOURNAL(LK_JOURNAL_WARNING, "notice_failed",
                   LK_NOTE_TEXT("webhook", self->webhook->name),
                   LK_NOTE_NUMBER("sequence", job->queued.sequence),
                   LK_NOTE_NUMBER("attempt", job->queued.attempts + 1),
                   LK_NOTE_TEXT("error", failure.message));
    }
    return lk_store_write(self->all->store, settle, job, err);
}

static lk_status attend(lk_tx *tx, void *context, lk_error *err)
{
    const courier *self = context;
    return lk_webhooks_attend(tx, self->webhook->name, lk_time_now(), err);
}

static lk_status take_turn(courier *self, int64_t *pause, lk_error *err)
{
    lk_store *store = self->all->store;
    LK_AUTO(errand) job = {.queued.webhook = self->webhook->name};
    if (lk_clock() - self->attended > HOUR) {
        LK_TRY(lk_store_write(store, attend, self, err));
        self->attended = lk_clock();
    }
    LK_TRY(lk_store_read_one(store, find_next, &job, err));
    if (job.queued.sequence == 0) {
        return LK_OK;
    }
    LK_TRY(lk_store_read(store, compose, &job, err));
    LK_TRY(lk_store_write(store, claim, &job, err));
    return job.claimed ? deliver(self, &job, pause, err) : LK_OK;
}

static void *run_courier(void *argument)
{
    courier *self = argument;
    for (lk_status before = LK_OK; !self->all->stopping;) {
        lk_error error;
        int64_t pause = POLL;
        const lk_status status = take_turn(self, &pause, &error);
        if (status != LK_OK && status != before) {
            LK_JOURNAL(LK_JOURNAL_ERROR, "notices_held_up",
                       LK_NOTE_TEXT("webhook", self->webhook->name),
                       LK_NOTE_TEXT("error", error.message));
        }
        before = status;
        const int64_t end = lk_clock() + pause + (status == LK_OK ? 0 : LK_SECOND);
        sem_clockwait(&self->all->stop, CLOCK_MONOTONIC,
                      &(struct timespec){end / LK_SECOND, end % LK_SECOND * 1000});
    }
    return NULL;
}

/* A start may follow a kill or a mended URL, so nothing waits out its lease or its back-off. */
static lk_status enrol(lk_tx *tx, void *context, lk_error *err)
{
    const courier *self = context;
    LK_TRY(attend(tx, context, err));
    return lk_notices_hurry(tx, self->webhook->name, err);
}

lk_status lk_couriers_start(lk_couriers **couriers, lk_store *store, const lk_webhooks *webhooks,
                            lk_error *err)
{
    if (webhooks->count == 0) {
        return LK_OK;
    }
    LK_TRY(LK_NEW(*couriers, 1, err));
    lk_couriers *all = *couriers;
    all->store = store;
    sem_init(&all->stop, 0, 0);
    for (; all->count < webhooks->count; all->count++) {
        courier *next = &all->items[all->count];
        *next =
            (courier){.all = all, .webhook = &webhooks->items[all->count], .attended = lk_clock()};
        LK_TRY(lk_post_prepare(next->webhook, err));
        LK_TRY(lk_store_write(store, enrol, next, err));
        if (pthread_create(&next->thread, NULL, run_courier, next) != 0) {
            return LK_FAIL(err, LK_E_INTERNAL,
                           "cannot start a thread; check the limit on processes");
        }
    }
    return LK_OK;
}

void lk_couriers_stop(lk_couriers *couriers)
{
    if (couriers == NULL) {
        return;
    }
    couriers->stopping = true;
    for (size_t i = 0; i < couriers->count; i++) {
        sem_post(&couriers->stop);
    }
    for (size_t i = 0; i < couriers->count; i++) {
        pthread_join(couriers->items[i].thread, NULL);
    }
    sem_destroy(&couriers->stop);
    lk_free(couriers);
}

static lk_status count_deserted(lk_tx *tx, void *context, lk_error *err)
{
    return lk_webhooks_count(tx, lk_time_now() - FORGET_AFTER, context, err);
}

static lk_status forget_deserted(lk_tx *tx, void *context, lk_error *err)
{
    return lk_webhooks_forget(tx, lk_time_now() - FORGET_AFTER, context, err);
}

lk_status lk_webhooks_sweep(lk_store *store, lk_error *err)
{
    static int64_t next_sweep;
    int64_t deserted = 0;
    int64_t dropped = 0;
    if (lk_clock() < next_sweep) {
        return LK_OK;
    }
    LK_TRY(lk_store_read(store, count_deserted, &deserted, err));
    if (deserted > 0) {
        LK_TRY(lk_store_write(store, forget_deserted, &dropped, err));
        LK_JOURNAL(LK_JOURNAL_WARNING, "webhooks_forgotten", LK_NOTE_NUMBER("webhooks", deserted),
                   LK_NOTE_NUMBER("notices", dropped));
    }
    next_sweep = lk_clock() + HOUR;
    return LK_OK;
}
