/*
 * The texts of a sheet's QR codes: `LATINKEY QR/1/NAME/2/3/SYMBOLS/CHECK`. The spare piece is the
 * XOR of the others. Release 1 passes over its number.
 */
#ifndef LK_PROTO_PAPER_PIECES_H
#define LK_PROTO_PAPER_PIECES_H

#include "proto/paper/sheet.h"

enum {
    LK_SHEET_NAME_SYMBOLS = 8,
    LK_SPARE_PIECE = 0,
    LK_PIECE_SYMBOLS = 920, /* with the rest of the text, a QR code of version 20 at level M */
    LK_MAX_PIECES = 1999    /* enough for three blocks of LK_MAX_LINES */
};

/* Tells one sheet's pieces from another's. It is a hash, and may be shown. */
typedef struct {
    char text[LK_SHEET_NAME_SYMBOLS + 1];
} lk_sheet_name;

LK_MUST lk_status lk_sheet_name_of(lk_sheet_name *name, const lk_buf *symbols, lk_error *err);

/* Without the spare. */
size_t lk_piece_count(const lk_sheet *sheet);

/* How many of a sheet's `total` symbols the first `number` of its `count` pieces hold. */
size_t lk_piece_end(size_t total, size_t number, size_t count);

/* Appends the text of piece `number`, from 1, or of LK_SPARE_PIECE. It is secret. */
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

#endif
