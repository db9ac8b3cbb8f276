/* Encrypts and decrypts big files in a few threads, in bounded memory. */
#ifndef LK_BIGFILE_PIPELINE_H
#define LK_BIGFILE_PIPELINE_H

#include "client/bigfile/payload.h"
#include "host/files.h"

/*
 * Encrypts the source into the draft, to a new identity, whose key file it appends to `identity`.
 * The recipient is kept as secret as the identity, so nobody else can make a file that it opens.
 */
LK_MUST lk_status lk_pipeline_encrypt(lk_draft *draft, lk_source source, lk_buf *identity,
                                      lk_error *err);

LK_MUST lk_payload_opener lk_pipeline_open;

#endif
