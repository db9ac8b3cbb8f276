/* The keys and passphrases that were given to the page. All of it is secret. */
#ifndef LK_PAGE_KEYRING_H
#define LK_PAGE_KEYRING_H

#include "client/page/ssh_key.h"

typedef struct lk_passphrases lk_passphrases;

typedef struct {
    lk_age_identities identities; /* first, so that its hooks find the rest */
    size_t ssh_count;
    lk_ssh_private *ssh;
    lk_passphrases *passphrases;
} lk_keyring;

/* Starts a zeroed keyring, or drops its keys. The passphrases stay, with what they have opened. */
LK_MUST lk_status lk_keyring_reset(lk_keyring *ring, lk_error *err);

/*
 * LK_E_NOT_FOUND if the bytes hold no key. Another failure is about a key that cannot be used.
 * `*unlocked` tells whether the keys came out of an age file.
 */
LK_MUST lk_status lk_keyring_add(lk_keyring *ring, bool *unlocked, const lk_buf *bytes,
                                 lk_error *err);

LK_MUST lk_status lk_keyring_add_passphrase(lk_keyring *ring, const char *passphrase,
                                            lk_error *err);

/* Whether, since the reset, something stayed shut that a passphrase would open. */
bool lk_keyring_wants_passphrase(const lk_keyring *ring);

#endif
