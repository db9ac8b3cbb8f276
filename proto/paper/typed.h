/* From the typed lines of a file to the blocks of one sheet after another. */
#ifndef LK_PROTO_PAPER_TYPED_H
#define LK_PROTO_PAPER_TYPED_H

#include "proto/paper/lines.h"

/*
 * Reads the sheet that starts at line `*at`, and moves to the next; `blocks` start from {0}. A
 * sheet's lines may be repeated and in any order. Fails only for memory.
 */
LK_MUST lk_status lk_typed_next(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_paper_lines *lines,
                                size_t *at, size_t *budget, lk_error *err);

#endif
