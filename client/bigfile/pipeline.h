/* Runs the chunks of an age payload through a few threads, in bounded memory. */
#ifndef LK_BIGFILE_PIPELINE_H
#define LK_BIGFILE_PIPELINE_H

#include "client/bigfile/sink.h"
#include "proto/age/stream.h"

/* An input whose first bytes have already been read. Everything is borrowed. */
typedef struct {
    int fd;
    const char *name;
    const uint8_t *head;
    size_t head_length;
} lk_source;

typedef enum {
    LK_PIPELINE_SEAL,
    LK_PIPELINE_OPEN,
    LK_PIPELINE_CHECK /* verifies each tag and decrypts nothing: the sink may be NULL */
} lk_pipeline_job;

/* Reads the source to its end. `*plain_length` gets the size of the plaintext. */
LK_MUST lk_status lk_pipeline_run(lk_pipeline_job job, lk_source source, lk_sink *sink,
                                  const lk_age_payload_key *key, uint64_t *plain_length,
                                  lk_error *err);

#endif
