/* Step 1 of reading: takes wrappers and encryption off a share, and passes the text on. */
#ifndef LK_LIB_READ_UNWRAP_H
#define LK_LIB_READ_UNWRAP_H

#include "lib/read/input.h"
#include "proto/age/keys.h"

/* All borrowed. */
typedef struct {
    const char *source;
    const lk_age_identities *identities; /* or NULL */
    const char *without_key;             /* what to say of an encrypted file if there are none */
    bool found;                          /* in a folder, so it may be any file at all */
} lk_unwrapping;

/*
 * Adds whatever the file holds. Bad content is no error, but an unreadable input, and so is a file
 * that holds nothing, unless it was `found`.
 */
LK_MUST lk_status lk_unwrap(lk_share_inputs *inputs, const lk_unwrapping *how, const void *bytes,
                            size_t length, lk_error *err);

/*
 * Adds the shares that the identities open in kits: of the `wanted` deal, unless that is empty.
 * With `use_keyring`, gpg is tried too.
 */
LK_MUST lk_status lk_unwrap_entries(lk_share_inputs *inputs, const lk_unwrapping *how,
                                    const lk_deal_id *wanted, bool use_keyring, lk_error *err);

#endif
