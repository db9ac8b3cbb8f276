/*
 * A reply: an approval, and the encrypted share that it names. Only the owner of the invitation's
 * `reply_key` can open the share, and nothing else in it is secret. lib/reply.h makes one.
 */
#ifndef LK_PROTO_CEREMONY_REPLY_FILE_H
#define LK_PROTO_CEREMONY_REPLY_FILE_H

#include "proto/ceremony/approval.h"

/* Start from {0}. */
typedef struct {
    lk_approval approval;
    lk_buf
        share; /* a binary age file of the share's token, or of an appointee's entries; or empty */
} lk_reply;

/* Appends the file: a few lines for a person, then the blocks. */
void lk_reply_write(lk_buf *out, const lk_reply *reply);

/*
 * Reads a file in any form that a share file may take. LK_E_PROOF unless the approval is intact and
 * the age file is the one that it names. Then call lk_approval_check. Free `reply` in any case.
 */
LK_MUST lk_status lk_reply_read(lk_reply *reply, const void *bytes, size_t length, lk_error *err);

void lk_reply_free(lk_reply *reply);

#endif
