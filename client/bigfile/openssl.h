/* OpenSSL's ChaCha20-Poly1305, which is faster than libsodium's, for the bulk of a big file. */
#ifndef LK_BIGFILE_OPENSSL_H
#define LK_BIGFILE_OPENSSL_H

#include "proto/age/stream.h"

/*
 * Seals or opens one full chunk, into other memory. On false, whatever the cause, libsodium does
 * the chunk again and has the last word.
 */
typedef bool lk_fast_cipher(bool sealing, uint8_t *out, const uint8_t *in,
                            const uint8_t nonce[LK_AGE_NONCE], const lk_age_payload_key *key);

/* Loads libcrypto, which is not linked because that would slow every start. NULL without it. */
lk_fast_cipher *lk_openssl_cipher(void);

#endif
