/* The texts of a sheet's QR codes: `LATINKEY QR/1/NAME/2/3/SYMBOLS/CHECK`. */
#ifndef LK_PROTO_PAPER_PIECES_H
#define LK_PROTO_PAPER_PIECES_H

#include "proto/paper/sheet.h"

enum {
    LK_SHEET_NAME_SYMBOLS = 8,
    LK_MAX_PIECES = 1999 /* enough for three blocks of LK_MAX_LINES */
};

/* Tells one sheet's pieces from another's. It is a hash, and may be shown. */
typedef struct {
    char text[LK_SHEET_NAME_SYMBOLS + 1];
} lk_sheet_name;

LK_MUST lk_status lk_sheet_name_of(lk_sheet_name *name, const lk_buf *symbols, lk_error *err);

size_t lk_piece_count(const lk_sheet *sheet);

/* Appends the text of piece `number`, from 1. It is secret. */
void lk_piece_write(lk_buf *out, const lk_sheet *sheet, const lk_sheet_name *name, size_t number);

typedef struct {
    bool later_version; /* then nothing else is known */
    lk_sheet_name sheet;
    size_t number;
    size_t count;
    const char *symbols; /* in the normalised text; NULL if they do not match their check */
    size_t length;
} lk_piece;

/* Finds the next piece from `*at`, which starts as 0, in text from lk_armor_normalise. */
bool lk_piece_next(lk_piece *piece, const lk_buf *normal, size_t *at);

/* The pieces of one sheet that have come so far. Secret. */
typedef struct {
    lk_sheet_name sheet;
    size_t count;
    size_t missing;
    struct lk_scanned {
        lk_buf symbols;
        bool damaged; /* a bad copy has come */
    } pieces[];
} lk_scan;

/* An empty scan of the piece's sheet, or NULL when out of memory. */
LK_MUST lk_scan *lk_scan_new(const lk_piece *piece);
void lk_scan_free(lk_scan *scan);

bool lk_scan_owns(const lk_scan *scan, const lk_piece *piece);

/* Takes a piece that the scan owns. A repeat changes nothing. */
LK_MUST lk_status lk_scan_add(lk_scan *scan, const lk_piece *piece, lk_error *err);

/* LK_E_SHARE, with words that name the pieces that are still needed. */
void lk_scan_name_missing(lk_error *words, const lk_scan *scan);

/* Once none is missing. `blocks` start from {0}. Fails only for memory. */
LK_MUST lk_status lk_scan_unpack(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_scan *scan,
                                 size_t *budget, lk_error *err);

#endif
