/* Whole age v1 files, in memory. On failure each function leaves `out` as it was. */
#ifndef LK_PROTO_AGE_AGE_H
#define LK_PROTO_AGE_AGE_H

#include "proto/age/keys.h"

typedef enum {
    LK_AGE_BINARY,
    LK_AGE_ARMORED
} lk_age_form;

LK_MUST lk_status lk_age_encrypt(lk_buf *out, const void *plain, size_t length,
                                 const lk_age_recipient *recipient, lk_age_form form,
                                 lk_error *err);

/* Takes either form, as strictly as the specification asks. LK_E_DECRYPT names the cause. */
LK_MUST lk_status lk_age_decrypt(lk_buf *out, const void *file, size_t length,
                                 const lk_age_identities *identities, lk_error *err);

/* Whether these bytes start a binary age file. */
bool lk_age_is_binary(const void *bytes, size_t length);

#endif
