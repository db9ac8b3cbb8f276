/* The two layers of a binary age v1 file, for code that streams: the header, then STREAM chunks. */
#ifndef LK_PROTO_AGE_STREAM_H
#define LK_PROTO_AGE_STREAM_H

#include "proto/age/stanza.h"

#define LK_AGE_VERSION_LINE "age-encryption.org/v1\n"

enum {
    LK_AGE_CHUNK = 64 * 1024, /* of plaintext */
    LK_AGE_TAG = 16,
    LK_AGE_NONCE = 12,
    LK_AGE_MAX_HEADER = 64 * 1024 /* with the payload's nonce */
};

/* The ChaCha20-Poly1305 key of one file's chunks. Secret. */
typedef struct {
    uint8_t bytes[32];
} lk_age_payload_key;

/* Wipes it, for LK_AUTO. */
void lk_age_payload_key_free(lk_age_payload_key *key);

/* Draws a file key and appends all that precedes the first chunk. */
LK_MUST lk_status lk_age_header_write(lk_buf *out, lk_age_payload_key *key, lk_age_wrapper *wrap,
                                      const void *context, lk_error *err);

/*
 * `bytes` is the start of a file: LK_AGE_MAX_HEADER bytes, or all of it. Sets `*used` to where the
 * first chunk starts. LK_E_DECRYPT if the header is damaged or is for none of the identities.
 * If it is sound but stays shut, `*kinds` gets its LK_FOR_ kinds.
 */
LK_MUST lk_status lk_age_header_read(lk_age_payload_key *key, size_t *used, unsigned *kinds,
                                     const uint8_t *bytes, size_t length,
                                     const lk_age_identities *identities, lk_error *err);

/*
 * Chunks count from 0 and are independent, so any thread may do any of them, in place or not. Every
 * chunk but the last holds LK_AGE_CHUNK bytes; the last may too, and is empty only in an empty
 * file. Sealing writes `length` + LK_AGE_TAG bytes.
 */
void lk_age_chunk_seal(uint8_t *sealed, const uint8_t *plain, size_t length, uint64_t index,
                       bool last, const lk_age_payload_key *key);

/*
 * Writes `length` - LK_AGE_TAG bytes, or with `plain` NULL only verifies. LK_E_DECRYPT if the chunk
 * is altered or breaks those rules.
 */
LK_MUST lk_status lk_age_chunk_open(uint8_t *plain, const uint8_t *sealed, size_t length,
                                    uint64_t index, bool last, const lk_age_payload_key *key,
                                    lk_error *err);

/* For code that brings its own ChaCha20-Poly1305. */
void lk_age_chunk_nonce(uint8_t nonce[LK_AGE_NONCE], uint64_t index, bool last);

#endif
