/* What every act shares: the dealer's keys, address and storage. */
#ifndef LK_SERVER_DEALER_DEALER_H
#define LK_SERVER_DEALER_DEALER_H

#include <stdint.h>

#include "proto/token/paseto.h"

enum {
    LK_SERVER_KEY_BYTES = 32,
    LK_PIN_TEXT = 53 /* "sha256//", 44 characters of base64 and a NUL */
};

/* Fixed once the daemon serves, so any thread may read it. */
typedef struct {
    struct lk_store *store;
    bool local_store;             /* SQLite, whose reads wait for no writer and no network */
    const lk_signer *signer;      /* secret; signs new deals and the log */
    const lk_signer *old_signers; /* secret; those that it replaced, oldest first */
    size_t old_count;
    const uint8_t *server_key; /* secret; the same on every replica; only derive keys from it */
    const char *url;           /* as clients reach the dealer, with no final slash */
} lk_dealer;

/*
 * The signer, present or old, with that public key; NULL if this dealer never had it. Whatever
 * concerns an existing deal is signed and verified with the key that its manifest names.
 */
const lk_signer *lk_dealer_signer(const lk_dealer *dealer, const lk_public_key *key);

/* The SHA-256 pin of the TLS public key in use now, as libcurl takes it. A reload may change it. */
void lk_dealer_tls_pin(const lk_dealer *dealer, char pin[LK_PIN_TEXT]);

#endif
