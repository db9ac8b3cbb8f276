/* A secret too large for a share file lives in an age file, and its identity is what is dealt. */
#ifndef LK_BIGFILE_AGE_FILE_H
#define LK_BIGFILE_AGE_FILE_H

#include "client/bigfile/payload.h"
#include "host/files.h"

/* Whether `path` is a regular file that starts as a binary age file does. */
bool lk_age_file_is(const char *path);

/* Whether it is encrypted to X25519 alone, as a big file is, or too damaged to tell. */
bool lk_age_file_is_x25519(const char *path);

/* LK_OK if the header of this regular file is for one of the identities; LK_E_DECRYPT if not. */
LK_MUST lk_status lk_age_file_match(const char *path, const lk_age_identities *identities,
                                    lk_error *err);

/*
 * Decrypts `path`, which may be "-", into the draft. With no draft it goes to standard output,
 * which cannot be taken back, so the whole file is checked first.
 */
LK_MUST lk_status lk_age_file_decrypt(lk_draft *draft, const char *path,
                                      const lk_age_identities *identities, uint64_t *length,
                                      lk_error *err);

/*
 * Verifies every chunk of `path`, which may be "-", and writes no plaintext. Unless `copy` is NULL,
 * it copies the file into that draft and verifies the copy.
 */
LK_MUST lk_status lk_age_file_check(const lk_draft *copy, const char *path,
                                    const lk_age_identities *identities, uint64_t *length,
                                    lk_error *err);

/* Makes the two functions above use `faster` in place of lk_payload_open. */
void lk_age_file_use(lk_payload_opener *faster);

#endif
