/*
 * Each worker reads a run of chunks, seals or opens it, and writes it. Runs are read and given
 * their places in order; their cryptography overlaps, and so do their writes to a file.
 */
#include "client/bigfile/pipeline.h"

#include <pthread.h>
#include <sodium.h>
#include <string.h>

#include "client/bigfile/meter.h"
#include "client/cli/interrupt.h"
#include "core/base/memory.h"
#include "host/files.h"

enum {
    WORKERS = 4,
    RUN_CHUNKS = 16,
    SEALED_CHUNK = LK_AGE_CHUNK + LK_AGE_TAG,
    /* A run and the byte that shows whether another follows; a gap; and room to align. */
    IN_BYTES = RUN_CHUNKS * SEALED_CHUNK + 1,
    OUT_BYTES = RUN_CHUNKS * SEALED_CHUNK + 2 * LK_SINK_BLOCK
};

typedef struct {
    lk_pipeline_job job;
    const lk_age_payload_key *key;
    lk_fast_cipher *fast; /* or NULL */
    size_t in_chunk;
    size_t out_chunk;
    size_t prefix_length;

    pthread_mutex_t reading; /* guards the next four */
    lk_source source;
    uint8_t ahead;
    uint64_t runs_read;
    bool ended;

    pthread_mutex_t writing; /* guards the rest */
    pthread_cond_t turn;
    lk_sink *sink;
    uint64_t runs_written;
    uint64_t plain_length;
    lk_meter progress;
    lk_error failure; /* a failed write, or the first fault in the order of the file */
} pipeline;

typedef struct {
    pipeline *shared;
    pthread_t thread;
    uint8_t *in;
    uint8_t *out; /* aligned, in the same allocation */
    uint64_t run;
    size_t in_length;
    size_t out_length;
    lk_error err;
    bool last;
} worker;

static lk_fast_cipher *(*find_cipher)(void);

void lk_pipeline_offer_cipher(lk_fast_cipher *(*find)(void))
{
    find_cipher = find;
}

static lk_status read_run(worker *self)
{
    pipeline *shared = self->shared;
    lk_source *source = &shared->source;
    const size_t wanted = RUN_CHUNKS * shared->in_chunk;
    const size_t have = source->head_length;
    size_t got = 0;
    memcpy(self->in, source->head, have);
    const lk_status status =
        lk_fd_fill(source->fd, source->name, self->in + have, wanted + 1 - have, &got, &self->err);
    self->run = shared->runs_read++;
    self->last = have + got <= wanted;
    self->in_length = self->last ? have + got : wanted;
    shared->ended = self->last || status != LK_OK;
    shared->ahead = self->in[wanted];
    *source = (lk_source){source->fd, source->name, &shared->ahead, 1};
    return status;
}

static lk_status convert_chunk(worker *self, uint8_t *out, const uint8_t *in, size_t length,
                               uint64_t index, bool last)
{
    const pipeline *shared = self->shared;
    const bool sealing = shared->job == LK_PIPELINE_SEAL;
    uint8_t nonce[LK_AGE_NONCE];
    lk_age_chunk_nonce(nonce, index, last);
    if (shared->fast != NULL && length == shared->in_chunk &&
        shared->fast(sealing, out, in, nonce, shared->key)) {
        return LK_OK;
    }
    if (sealing) {
        lk_age_chunk_seal(out, in, length, index, last, shared->key);
        return LK_OK;
    }
    return lk_age_chunk_open(shared->job == LK_PIPELINE_CHECK ? NULL : out, in, length, index, last,
                             shared->key, &self->err);
}

static lk_status convert_run(worker *self)
{
    const pipeline *shared = self->shared;
    uint64_t index = self->run * RUN_CHUNKS;
    uint8_t *out = self->out + (shared->prefix_length + index * shared->out_chunk) % LK_SINK_BLOCK;
    lk_status status = LK_OK;
    size_t at = 0;
    self->out_length = 0;
    do {
        const size_t left = self->in_length - at;
        const size_t length = left < shared->in_chunk ? left : shared->in_chunk;
        const bool last = self->last && length == left;
        uint8_t *to = shared->job == LK_PIPELINE_CHECK ? out : out + self->out_length;
        status = convert_chunk(self, to, self->in + at, length, index, last);
        self->out_length += length + shared->out_chunk - shared->in_chunk;
        at += length;
        index++;
    } while (status == LK_OK && at < self->in_length);
    return status;
}

/* Returns whether the pipeline is still sound. */
static bool write_run(worker *self, lk_status status)
{
    pipeline *shared = self->shared;
    pthread_mutex_lock(&shared->writing);
    while (shared->runs_written != self->run) {
        pthread_cond_wait(&shared->turn, &shared->writing);
    }
    lk_extent later = {0};
    if (shared->failure.status == LK_OK) {
        if (status == LK_OK && shared->job != LK_PIPELINE_CHECK) {
            const lk_extent extent = lk_sink_claim(shared->sink, self->out, self->out_length);
            if (shared->sink->placed) {
                later = extent;
            } else {
                status = lk_sink_write(shared->sink, extent, &self->err);
            }
        }
        if (status == LK_OK) {
            shared->plain_length +=
                shared->job == LK_PIPELINE_SEAL ? self->in_length : self->out_length;
            lk_meter_show(&shared->progress, shared->plain_length);
        } else {
            shared->failure = self->err;
        }
    }
    const bool sound = shared->failure.status == LK_OK;
    shared->runs_written++;
    pthread_cond_broadcast(&shared->turn);
    pthread_mutex_unlock(&shared->writing);
    if (later.length > 0 && lk_sink_write(shared->sink, later, &self->err) != LK_OK) {
        pthread_mutex_lock(&shared->writing);
        shared->failure = self->err;
        pthread_mutex_unlock(&shared->writing);
        return false;
    }
    return sound;
}

static void *work(void *context)
{
    worker *self = context;
    pipeline *shared = self->shared;
    for (bool going = true; going;) {
        pthread_mutex_lock(&shared->reading);
        going = !shared->ended;
        const lk_status status = going ? read_run(self) : LK_OK;
        pthread_mutex_unlock(&shared->reading);
        going = going && write_run(self, status == LK_OK ? convert_run(self) : status);
    }
    return NULL;
}

static bool equip(worker *self, pipeline *shared)
{
    *self = (worker){.shared = shared, .in = lk_alloc(IN_BYTES + OUT_BYTES, 1)};
    if (self->in != NULL) {
        uint8_t *after = self->in + IN_BYTES;
        self->out = after + (LK_SINK_BLOCK - (uintptr_t)after % LK_SINK_BLOCK) % LK_SINK_BLOCK;
    }
    return self->in != NULL;
}

/* The calling thread is the first worker, and the only one that is needed. */
static lk_status run_workers(pipeline *shared, lk_error *err)
{
    worker workers[WORKERS] = {0};
    if (!equip(&workers[0], shared)) {
        return LK_NO_MEMORY(err);
    }
    size_t started = 1;
    sigset_t saved;
    lk_interrupts_hold(&saved); /* which the new threads inherit */
    while (started < WORKERS && equip(&workers[started], shared) &&
           pthread_create(&workers[started].thread, NULL, work, &workers[started]) == 0) {
        started++;
    }
    lk_interrupts_release(&saved);
    work(&workers[0]);
    for (size_t i = 0; i < WORKERS; i++) {
        if (i > 0 && i < started) {
            pthread_join(workers[i].thread, NULL);
        }
        lk_free(workers[i].in);
    }
    const lk_error *failure = &shared->failure;
    return failure->status == LK_OK ? LK_OK : LK_FAIL(err, failure->status, "%s", failure->message);
}

lk_status lk_pipeline_run(lk_pipeline_job job, lk_source source, lk_sink *sink,
                          const lk_age_payload_key *key, uint64_t *plain_length, lk_error *err)
{
    static const char *const verbs[] = {"Encrypting", "Decrypting", "Checking"};
    if (source.head_length > RUN_CHUNKS * LK_AGE_CHUNK) {
        return LK_FAIL(err, LK_E_INTERNAL, "too much of the input was read ahead");
    }
    pipeline shared = {
        .job = job,
        .key = key,
        .fast = find_cipher == NULL ? NULL : find_cipher(),
        .in_chunk = job == LK_PIPELINE_SEAL ? LK_AGE_CHUNK : SEALED_CHUNK,
        .out_chunk = job == LK_PIPELINE_SEAL ? SEALED_CHUNK : LK_AGE_CHUNK,
        .prefix_length = job == LK_PIPELINE_CHECK ? 0 : sink->tail_length,
        .reading = PTHREAD_MUTEX_INITIALIZER,
        .source = source,
        .writing = PTHREAD_MUTEX_INITIALIZER,
        .turn = PTHREAD_COND_INITIALIZER,
        .sink = sink,
        .progress = lk_meter_start(verbs[job], source.fd),
    };
    if (job != LK_PIPELINE_CHECK) {
        lk_sink_reserve(sink, shared.progress.total / shared.in_chunk * shared.out_chunk);
    }
    lk_status status = run_workers(&shared, err);
    lk_meter_end(&shared.progress);
    if (status == LK_OK && job != LK_PIPELINE_CHECK) {
        status = lk_sink_finish(sink, err);
    }
    *plain_length = shared.plain_length;
    sodium_memzero(&shared.ahead, sizeof shared.ahead);
    return status;
}
