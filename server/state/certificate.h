/*
 * Which certificate the dealer serves: the operator's, or a self-made one. That one is signed by an
 * authority of the dealer's own and keeps its key, so renewing it changes no profile and no pin.
 */
#ifndef LK_SERVER_STATE_CERTIFICATE_H
#define LK_SERVER_STATE_CERTIFICATE_H

#include "proto/token/paseto.h"
#include "server/config/config.h"

/* In the keys folder. */
#define LK_AUTHORITY_KEY_FILE "tls-ca.key"
#define LK_AUTHORITY_FILE "tls-ca.pem"
#define LK_TLS_KEY_FILE "tls.key"

/* In the state folder; made anew whenever it is missing, near its end or short of a name. */
#define LK_CERTIFICATE_FILE "tls.pem"

/* `dealer` is its first signing key, by which the authority knows it whatever keys follow. */

/* Reads or makes it and serves it from now on. On failure the one in use stays. */
LK_MUST lk_status lk_certificate_install(const lk_config *config, const lk_public_key *dealer,
                                         lk_error *err);

/* Whether the TLS files belong together and to `dealer`, and are valid now. Creates nothing. */
LK_MUST lk_status lk_certificate_check(const lk_config *config, const lk_public_key *dealer,
                                       lk_error *err);

/* The part of that without which no start succeeds, if there is a self-made authority. */
LK_MUST lk_status lk_authority_check(const lk_config *config, const lk_public_key *dealer,
                                     lk_error *err);

/* Appends the PEM text that a profile must trust. Creates nothing. */
LK_MUST lk_status lk_certificate_anchor(lk_buf *out, const lk_config *config, lk_error *err);

/* The host by which clients reach the dealer. */
const char *lk_public_host(const lk_config *config);

#endif
