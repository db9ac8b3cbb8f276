/* Files named on the command line, where "-" means standard input. */
#ifndef LK_CLI_INPUT_H
#define LK_CLI_INPUT_H

#include "client/unpack/unpack.h"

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

/* `latinkey` sets lk_unpack, which latinkey-recover does without. */
void lk_input_use(lk_unpacker *unpacker);

/* Calls that, or else visits the bytes as they are. */
LK_MUST lk_unpacker lk_input_unpack;

/*
 * Appends an invitation, a reply, a veto or a kit as it was carried: the exact bytes, or the texts
 * in an archive, a document or a picture. LK_E_LIMIT past `limit`.
 */
LK_MUST lk_status lk_input_carried(lk_buf *out, const char *path, size_t limit, lk_error *err);

#endif
