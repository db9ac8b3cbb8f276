/* One person's public keys, as they hold them: age, SSH or OpenPGP, in a text or a file. */
#ifndef LK_KEYS_PUBLIC_KEYS_H
#define LK_KEYS_PUBLIC_KEYS_H

#include "host/files.h"
#include "proto/age/key_line.h"
#include "proto/age/recipients.h"

/* Lets `recipients` take every kind of key. Call it before adding any. */
void lk_public_keys_allow(lk_recipients *recipients);

/* Adds what lk_key_line_next found, or says why it is no key. */
LK_MUST lk_status lk_public_keys_add_found(lk_recipients *recipients, const char *holder,
                                           const lk_found_key *found, lk_error *err);

/*
 * These add every key, and warn of each line that has none to use. They fail if there is no key at
 * all, or a private one.
 */
LK_MUST lk_status lk_public_keys_add_text(lk_recipients *recipients, const char *holder,
                                          const char *text, lk_error *err);
LK_MUST lk_status lk_public_keys_add_file(lk_recipients *recipients, const char *holder,
                                          const char *path, lk_error *err);

/*
 * Reads a text as a path, and returns whether that exists. `~/` is the home folder, which a shell
 * leaves alone after "ann=". A relative path starts at `folder`, unless that is NULL.
 */
bool lk_public_keys_path(lk_path *path, const char *text, const char *folder);

/* Encrypts a few bytes for each holder, so that a key that will fail does so before any secret. */
LK_MUST lk_status lk_public_keys_try(const lk_recipients *recipients, lk_error *err);

#endif
