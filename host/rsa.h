/* RSA from OpenSSL, which is loaded on demand: linking it would slow every start of the client. */
#ifndef LK_HOST_RSA_H
#define LK_HOST_RSA_H

#include "proto/age/stanza.h"

/* For `rsa` of lk_recipients. Any thread may call it. */
LK_MUST lk_rsa_encrypt lk_rsa_oaep;

#endif
