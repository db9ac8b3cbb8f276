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
    LK_PIPELINE_CHECK /* verifies each tag and writes nothing: the sink may be NULL */
} lk_pipeline_job;

/*
 * Seals or opens one full chunk, into other memory. On false, whatever the cause, libsodium does
 * the chunk again and has the last word.
 */
typedef bool lk_fast_cipher(bool sealing, uint8_t *out, const uint8_t *in,
                            const uint8_t nonce[LK_AGE_NONCE], const lk_age_payload_key *key);

/* `find` is called when a pipeline starts, and may return NULL. A static program offers none. */
void lk_pipeline_offer_cipher(lk_fast_cipher *(*find)(void));

/* Reads the source to its end. `*plain_length` gets the size of the plaintext. */
LK_MUST lk_status lk_pipeline_run(lk_pipeline_job job, lk_source source, lk_sink *sink,
                                  const lk_age_payload_key *key, uint64_t *plain_length,
                                  lk_error *err);

#endif
