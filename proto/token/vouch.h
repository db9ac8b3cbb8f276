/*
 * The dealer's key vouches for the TLS key in use, so that an invitation outlives the certificate
 * that it pinned. The asker's challenge makes the statement fresh with no need of a clock: whoever
 * holds a retired TLS key cannot replay an old one.
 */
#ifndef LK_PROTO_VOUCH_H
#define LK_PROTO_VOUCH_H

#include "proto/token/paseto.h"

enum {
    LK_MIN_CHALLENGE = 16, /* characters of base64url or hexadecimal */
    LK_MAX_CHALLENGE = 128
};

/* Appends the statement. LK_E_INPUT for a malformed challenge. */
LK_MUST lk_status lk_vouch_sign(lk_buf *statement, const char *challenge, const char *url,
                                const char *pin, const lk_signer *signer, lk_error *err);

/* Appends the pin that `dealer` vouches for in answer to `challenge`. Otherwise LK_E_NETWORK. */
LK_MUST lk_status lk_vouch_verify(lk_buf *pin, const char *statement, const char *challenge,
                                  const lk_public_key *dealer, lk_error *err);

#endif
