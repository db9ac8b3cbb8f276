/* Whole age v1 files, in memory. On failure each function leaves `out` as it was. */
#ifndef LK_PROTO_AGE_AGE_H
#define LK_PROTO_AGE_AGE_H

#include "proto/age/stanza.h"

typedef enum {
    LK_AGE_BINARY,
    LK_AGE_ARMORED
} lk_age_form;

LK_MUST lk_status lk_age_encrypt(lk_buf *out, const void *plain, size_t length,
                                 const lk_age_recipient *recipient, lk_age_form form,
                                 lk_error *err);

/* The same, armored, with the stanzas that `wrap` writes. */
LK_MUST lk_status lk_age_encrypt_with(lk_buf *out, const void *plain, size_t length,
                                      lk_age_wrapper *wrap, const void *context, lk_error *err);

/* Takes either form, as strictly as the specification asks. LK_E_DECRYPT names the cause. */
LK_MUST lk_status lk_age_decrypt(lk_buf *out, const void *file, size_t length,
                                 const lk_age_identities *identities, lk_error *err);

/* The same, and says more to the identities' hook. It takes a binary OpenPGP message too. */
LK_MUST lk_status lk_age_open(lk_buf *out, const lk_encrypted *file,
                              const lk_age_identities *identities, lk_error *err);

/* Opens a binary file without the hook. `*kinds` is as for lk_age_header_read, or else 0. */
LK_MUST lk_status lk_age_open_natively(lk_buf *out, const lk_encrypted *file, unsigned *kinds,
                                       const lk_age_identities *identities, lk_error *err);

#endif
