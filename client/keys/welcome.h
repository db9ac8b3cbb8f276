/* When a file may start gpg or ask for a passphrase. A stray one must not stop a script. */
#ifndef LK_KEYS_WELCOME_H
#define LK_KEYS_WELCOME_H

#include "proto/age/keys.h"

typedef enum {
    LK_WELCOME_NOW,
    LK_WELCOME_IF_NEEDED, /* once the other files have proved too few */
    LK_WELCOME_NEVER
} lk_welcome;

/* A file is `found` in a folder, or else was named, though perhaps by a wildcard. */
lk_welcome lk_welcome_of(const char *path, const lk_buf *bytes, bool found,
                         const lk_age_identities *identities);

/* Names an OpenPGP message that is passed over, unless it is marked and so gets a note. */
void lk_welcome_warn(const char *path, const lk_buf *bytes);

#endif
