/* Passphrases, asked at /dev/tty, so that standard input stays free for a share or a secret. */
#ifndef LK_KEYS_PASSPHRASE_H
#define LK_KEYS_PASSPHRASE_H

#include "core/base/buffer.h"

/* Shows the question, escaped, and appends one hidden line. LK_E_USAGE if there is no terminal. */
LK_MUST lk_status lk_passphrase_ask(lk_buf *answer, const char *question, lk_error *err);

#endif
