/* Files named on the command line, where "-" means standard input. */
#ifndef LK_CLI_INPUT_H
#define LK_CLI_INPUT_H

#include "core/base/buffer.h"

/* The path, or "standard input". */
const char *lk_input_name(const char *path);

/* Returns `status`. If that is a failure, puts the name of the input before its message. */
LK_MUST lk_status lk_input_blame(lk_status status, const char *path, lk_error *err);

/* Call before reading standard input. LK_E_USAGE the second time: it can serve one purpose. */
LK_MUST lk_status lk_input_claim(lk_error *err);

/* Appends the exact bytes. LK_E_LIMIT past `limit`. */
LK_MUST lk_status lk_input_bytes(lk_buf *out, const char *path, size_t limit, lk_error *err);

/* Appends the text as UTF-8 with LF line ends. `options` are those of lk_text_decode. */
LK_MUST lk_status lk_input_text(lk_buf *out, const char *path, size_t limit, unsigned options,
                                lk_error *err);

#endif
