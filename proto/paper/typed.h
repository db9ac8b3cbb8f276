/* From the typed lines of a file to the blocks of one sheet after another. */
#ifndef LK_PROTO_PAPER_TYPED_H
#define LK_PROTO_PAPER_TYPED_H

#include "proto/paper/lines.h"

/* Secret. Start from {0}. */
typedef struct {
    lk_paper_block blocks[LK_SHEET_BLOCKS];
    lk_error mended; /* LK_OK, or LK_E_SHARE with words that name the lines that were mended */
    lk_error gaps;   /* the same for lines that `spares` supplied */
} lk_read_sheet;

void lk_read_sheet_free(lk_read_sheet *sheet);

/*
 * Reads the sheet that starts at line `*at`, and moves to the next. A sheet's lines may be repeated
 * and in any order. `spares` collects the lines of public blocks that are not whole, and fills the
 * gaps in those of later sheets. Fails only for memory.
 */
LK_MUST lk_status lk_typed_next(lk_read_sheet *sheet, const lk_paper_lines *lines, size_t *at,
                                lk_paper_lines *spares, size_t *budget, lk_error *err);

#endif
