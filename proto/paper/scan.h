/* From the QR codes of one sheet, all or some, to its blocks. */
#ifndef LK_PROTO_PAPER_SCAN_H
#define LK_PROTO_PAPER_SCAN_H

#include "proto/paper/pieces.h"

/* The pieces of one sheet that have come so far. Secret. */
typedef struct {
    lk_sheet_name sheet;
    size_t count;
    size_t missing;              /* that neither came nor follow from the spare */
    bool changed;                /* since lk_scan_unpack */
    bool given[LK_SHEET_BLOCKS]; /* by lk_scan_unpack, and good */
    struct lk_scanned {
        lk_buf symbols;
        bool damaged; /* a bad copy has come */
    } pieces[];       /* by number, so the spare is first */
} lk_scan;

/* An empty scan of the piece's sheet, or NULL when out of memory. */
LK_MUST lk_scan *lk_scan_new(const lk_piece *piece);
void lk_scan_free(lk_scan *scan);

bool lk_scan_owns(const lk_scan *scan, const lk_piece *piece);

/* Takes a piece that the scan owns. A repeat changes nothing. */
LK_MUST lk_status lk_scan_add(lk_scan *scan, const lk_piece *piece, lk_error *err);

/* LK_E_SHARE, with words that name the pieces that are still needed. */
void lk_scan_name_missing(lk_error *words, const lk_scan *scan);

/*
 * The blocks that are whole, and were not given before. `blocks` start from {0}. Fails only for
 * memory.
 */
LK_MUST lk_status lk_scan_unpack(lk_paper_block blocks[LK_SHEET_BLOCKS], lk_scan *scan,
                                 size_t *budget, lk_error *err);

#endif
