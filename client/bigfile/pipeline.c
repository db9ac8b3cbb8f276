/*
 * Each worker reads a run of chunks, seals or opens it, and writes it. Runs are read and given
 * their places in order; their cryptography overlaps, and so do their writes to a file.
 */
#include "client/bigfile/pipeline.h"

#include <pthread.h>
#include <sodium.h>
#include <string.h>

#include "client/bigfile/meter.h"
#include "client/bigfile/openssl.h"
#include "client/bigfile/sink.h"
#include "client/cli/interrupt.h"
#include "core/base/memory.h"

enum {
    WORKERS = 4,
    RUN_CHUNKS = 16,
    /* A run and the byte that shows whether another follows; a gap; and room to align. */
    IN_BYTES = RUN_CHUNKS * LK_SEALED_CHUNK + 1,
    OUT_BYTES = RUN_CHUNKS * LK_SEALED_CHUNK + 2 * LK_SINK_BLOCK
};

typedef enum {
    SEAL,
    OPEN,
    CHECK /* verifies each tag and writes nothing */
} pipeline_job;

typedef struct {
    pipeline_job job;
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
    const bool sealing = shared->job == SEAL;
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
    return lk_age_chunk_open(shared->job == CHECK ? NULL : out, in, length, index, last,
                             shared->key, &self->err);
}

static lk_status convert_run(worker *self)
{
    const pipeline *shared = self->shared;
    uint64_t index = self->run * RUN_CHUNKS;
    uint8_t *out = self->out + (shared->prefix_length + index * shared->out_chunk) % LK_SINK_BLOCK;
    size_t at = 0;
    self->out_length = 0;
    do {
        const size_t left = self->in_length - at;
        const size_t length = left < shared->in_chunk ? left : shared->in_chunk;
        const bool last = self->last && length == left;
        uint8_t *to = shared->job == CHECK ? out : out + self->out_length;
        LK_TRY(convert_chunk(self, to, self->in + at, length, index, last));
        self->out_length += length + shared->out_chunk - shared->in_chunk;
        at += length;
        index++;
    } while (at < self->in_length);
    return LK_OK;
}

/* In the run's turn. A write that need not wait for its turn is left to the caller, in `later`. */
static lk_status place_run(worker *self, lk_extent *later)
{
    pipeline *shared = self->shared;
    if (shared->job != CHECK) {
        const lk_extent extent = lk_sink_claim(shared->sink, self->out, self->out_length);
        if (shared->sink->seekable) {
            *later = extent;
        } else {
            LK_TRY(lk_sink_write(shared->sink, extent, &self->err));
        }
    }
    shared->plain_length += shared->job == SEAL ? self->in_length : self->out_length;
    lk_meter_show(&shared->progress, shared->plain_length);
    return LK_OK;
}

/* A run that failed takes its turn too, to report it. Returns whether to go on. */
static bool write_run(worker *self, bool converted)
{
    pipeline *shared = self->shared;
    pthread_mutex_lock(&shared->writing);
    while (shared->runs_written != self->run) {
        pthread_cond_wait(&shared->turn, &shared->writing);
    }
    lk_extent later = {0};
    if (shared->failure.status == LK_OK && (!converted || place_run(self, &later) != LK_OK)) {
        shared->failure = self->err;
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
        const bool was_read = going && read_run(self) == LK_OK;
        pthread_mutex_unlock(&shared->reading);
        going = going && write_run(self, was_read && convert_run(self) == LK_OK);
    }
    return NULL;
}

static bool worker_init(worker *self, pipeline *shared)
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
    if (!worker_init(&workers[0], shared)) {
        return LK_NO_MEMORY(err);
    }
    size_t started = 1;
    sigset_t saved;
    lk_interrupts_hold(&saved); /* which the new threads inherit */
    while (started < WORKERS && worker_init(&workers[started], shared) &&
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

static lk_status run_job(pipeline_job job, lk_source source, lk_sink *sink,
                         const lk_age_payload_key *key, uint64_t *plain_length, lk_error *err)
{
    static const char *const verbs[] = {"Encrypting", "Decrypting", "Checking"};
    if (source.head_length > RUN_CHUNKS * LK_AGE_CHUNK) {
        return LK_FAIL(err, LK_E_INTERNAL, "too much of the input was read ahead");
    }
    pipeline shared = {
        .job = job,
        .key = key,
        .fast = lk_openssl_cipher(),
        .in_chunk = job == SEAL ? LK_AGE_CHUNK : LK_SEALED_CHUNK,
        .out_chunk = job == SEAL ? LK_SEALED_CHUNK : LK_AGE_CHUNK,
        .prefix_length = sink->tail_length,
        .reading = PTHREAD_MUTEX_INITIALIZER,
        .source = source,
        .writing = PTHREAD_MUTEX_INITIALIZER,
        .turn = PTHREAD_COND_INITIALIZER,
        .sink = sink,
        .progress = lk_meter_start(verbs[job], source.fd),
    };
    lk_sink_reserve(sink, shared.progress.total / shared.in_chunk * shared.out_chunk);
    const lk_status status = run_workers(&shared, err);
    lk_meter_end(&shared.progress);
    sodium_memzero(&shared.ahead, sizeof shared.ahead);
    *plain_length = shared.plain_length;
    LK_TRY(status);
    return job == CHECK ? LK_OK : lk_sink_finish(sink, err);
}

lk_status lk_pipeline_open(lk_source source, const lk_target *target, const lk_age_payload_key *key,
                           uint64_t *length, lk_error *err)
{
    LK_AUTO_FREE lk_sink *sink = NULL;
    LK_TRY(LK_NEW(sink, 1, err));
    if (target != NULL) {
        lk_sink_start(sink, target);
    }
    return run_job(target == NULL ? CHECK : OPEN, source, sink, key, length, err);
}

lk_status lk_pipeline_encrypt(lk_draft *draft, lk_source source, lk_buf *identity, lk_error *err)
{
    LK_AUTO_FREE struct {
        lk_age_identity identity;
        lk_age_payload_key key;
        lk_sink sink;
    } *locked = lk_alloc_locked(1, sizeof *locked);
    if (locked == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_age_identity_generate(&locked->identity);
    lk_age_identity_write(identity, &locked->identity);
    LK_TRY(lk_buf_check(identity, err));
    LK_AUTO(lk_buf) header = {0};
    LK_TRY(lk_age_header_write(&header, &locked->key, lk_age_wrap_x25519,
                               &locked->identity.recipient, err));
    lk_sink_start(&locked->sink, &(lk_target){draft->fd, draft->path.text, true});
    lk_sink_prefix(&locked->sink, &header);
    uint64_t length = 0;
    return run_job(SEAL, source, &locked->sink, &locked->key, &length, err);
}
