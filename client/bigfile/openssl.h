/* OpenSSL's ChaCha20-Poly1305, which is faster than libsodium's, for the bulk of a big file. */
#ifndef LK_BIGFILE_OPENSSL_H
#define LK_BIGFILE_OPENSSL_H

#include "client/bigfile/pipeline.h"

/* Loads libcrypto, which is not linked because that would slow every start. NULL without it. */
lk_fast_cipher *lk_openssl_cipher(void);

#endif
