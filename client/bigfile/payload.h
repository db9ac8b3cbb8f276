/* The chunks that follow the header of an age file, streamed in bounded memory. */
#ifndef LK_BIGFILE_PAYLOAD_H
#define LK_BIGFILE_PAYLOAD_H

#include "proto/age/stream.h"

enum {
    LK_SEALED_CHUNK = LK_AGE_CHUNK + LK_AGE_TAG
};

/* An input whose first bytes have already been read. Everything is borrowed. */
typedef struct {
    int fd;
    const char *name;
    const uint8_t *head;
    size_t head_length; /* at most LK_SEALED_CHUNK */
} lk_source;

typedef struct {
    int fd;
    const char *name;
    bool is_draft; /* a new, empty file that nobody else has open */
} lk_target;

/*
 * Decrypts the source to its end, and sets `*length` to the size of the plaintext. With `target`
 * NULL it verifies every chunk and writes nothing.
 */
typedef lk_status lk_payload_opener(lk_source source, const lk_target *target,
                                    const lk_age_payload_key *key, uint64_t *length, lk_error *err);

/* One chunk after another. pipeline.h has a faster one. */
LK_MUST lk_payload_opener lk_payload_open;

#endif
