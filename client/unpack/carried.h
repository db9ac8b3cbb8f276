/* Input that may come packed, in programs with and without lk_unpack. */
#ifndef LK_UNPACK_CARRIED_H
#define LK_UNPACK_CARRIED_H

#include "client/unpack/unpack.h"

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
