/*
 * The certificate that new connections get. It is one for the process, because the callback of
 * GnuTLS takes no context.
 */
#ifndef LK_SERVER_TLS_SERVING_H
#define LK_SERVER_TLS_SERVING_H

#include <gnutls/abstract.h>

#include "server/tls/x509.h"

/* Refuses a key that is not the certificate's; the one in use then stays. From one thread only. */
LK_MUST lk_status lk_serving_install(const lk_x509_pair *pair, lk_error *err);

/* When the certificate in use ends, in seconds since 1970. */
int64_t lk_serving_expiry(void);

gnutls_certificate_retrieve_function2 lk_serving_certificate;

/* After the last connection has closed. */
void lk_serving_free(void);

#endif
