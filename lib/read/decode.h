/*
 * Step 2 of reading: finds the blocks of share files in a text, whether armored, typed from paper
 * or scanned. It only proposes them. `text` is from lk_text_decode, and `normal` from
 * lk_armor_normalise.
 */
#ifndef LK_LIB_READ_DECODE_H
#define LK_LIB_READ_DECODE_H

#include "lib/read/input.h"

LK_MUST lk_status lk_decode_armor(lk_share_inputs *inputs, const char *source, const lk_buf *normal,
                                  lk_error *err);

LK_MUST lk_status lk_decode_paper(lk_share_inputs *inputs, const char *source, const lk_buf *text,
                                  const lk_buf *normal, lk_error *err);

#endif
