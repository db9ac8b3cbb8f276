/* The keys with which a command opens files: --identity, passphrases, `age` and `gpg`. */
#ifndef LK_KEYS_IDENTITIES_H
#define LK_KEYS_IDENTITIES_H

#include "host/cli/command.h"
#include "proto/age/keys.h"

/* --identity. */
extern const lk_flag lk_identity_flags[];

/* Sets the hook, and adds the keys of every --identity; none is no error. Free even on failure. */
LK_MUST lk_status lk_identities_read(lk_age_identities *identities, const lk_args *args,
                                     lk_error *err);

#endif
