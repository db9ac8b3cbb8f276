/* What the user's own `age` and `gpg` do for us. */
#ifndef LK_KEYS_TOOLS_H
#define LK_KEYS_TOOLS_H

#include "proto/age/recipients.h"

/* For `program` of lk_recipients. */
LK_MUST lk_program_encrypt lk_tools_encrypt;

/*
 * These append the plaintext. LK_E_NOT_FOUND, leaving `err` alone, means only that the file is for
 * another key.
 */
LK_MUST lk_status lk_tools_open_age(lk_buf *out, const lk_encrypted *file,
                                    const lk_foreign_identity *identity, lk_error *err);
LK_MUST lk_status lk_tools_open_openpgp(lk_buf *out, const lk_encrypted *file, lk_error *err);

#endif
