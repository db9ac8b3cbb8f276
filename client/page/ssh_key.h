/* SSH private keys. The programs leave these to `age`, which the page cannot run. */
#ifndef LK_PAGE_SSH_KEY_H
#define LK_PAGE_SSH_KEY_H

#include "proto/age/stanza.h"

enum {
    LK_MOST_SSH_ROUNDS = 2000,    /* of bcrypt; ssh-keygen takes 16 or 24 */
    LK_LONGEST_MODULUS = 4096 / 8 /* that the page can use */
};

/* Secret. Start from {0}, and free it even on failure. The numbers point into `file`. */
typedef struct {
    lk_buf file; /* without its armor */
    bool der;    /* from a PEM file, and nothing below is set */
    lk_buf blob; /* the public key */
    lk_ssh_number salt;
    uint32_t rounds;    /* 0 unless `body` is under a passphrase, with bcrypt and AES-256-CTR */
    lk_ssh_number body; /* the private section */

    /* From lk_ssh_private_finish. An Ed25519 key has no modulus. */
    lk_age_identity montgomery;
    lk_ssh_number modulus, exponent, inverse, p, q;
} lk_ssh_private;

/* Reads an armored key as far as that needs no passphrase. LK_E_INPUT names the cause. */
LK_MUST lk_status lk_ssh_private_read(lk_ssh_private *key, const char *text, lk_error *err);

/* Whether a private section was decrypted with the right passphrase. */
bool lk_ssh_body_is_clear(const uint8_t *body, size_t length);

/* Reads the private section, once it is in the clear. */
LK_MUST lk_status lk_ssh_private_finish(lk_ssh_private *key, lk_error *err);

void lk_ssh_private_free(lk_ssh_private *key);

#endif
