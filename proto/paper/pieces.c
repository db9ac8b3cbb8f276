#include "proto/paper/pieces.h"

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/paper/symbols.h"
#include "proto/token/paseto.h"

enum {
    PIECE_SYMBOLS = 920, /* with the rest of the text, a QR code of version 20 at level M */
    NAME_BYTES = LK_SHEET_NAME_SYMBOLS * 5 / 8,
    MOST_DIGITS = 4,
    MOST_NAMED = 8
};

/* No colon and no dot, so that a phone does not take the text for an address to visit. */
static const char opening[] = "LATINKEY QR/";
static const char normal_opening[] = "LATINKEYQR/";

typedef struct {
    char text[64];
} heading;

static heading heading_of(const lk_sheet_name *name, size_t number, size_t count)
{
    heading made;
    snprintf(made.text, sizeof made.text, "%s%d/%s/%u/%u/", opening, LK_PAPER_VERSION, name->text,
             (unsigned)number, (unsigned)count);
    return made;
}

lk_status lk_sheet_name_of(lk_sheet_name *name, const lk_buf *symbols, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_symbols_encode(&text, lk_digest_of(symbols->data, symbols->length).bytes, NAME_BYTES);
    snprintf(name->text, sizeof name->text, "%s", lk_buf_text(&text));
    return lk_buf_check(&text, err);
}

size_t lk_piece_count(const lk_sheet *sheet)
{
    return (sheet->symbols.length + PIECE_SYMBOLS - 1) / PIECE_SYMBOLS;
}

void lk_piece_write(lk_buf *out, const lk_sheet *sheet, const lk_sheet_name *name, size_t number)
{
    const size_t count = lk_piece_count(sheet);
    const size_t start = sheet->symbols.length * (number - 1) / count;
    const size_t length = sheet->symbols.length * number / count - start;
    const char *symbols = lk_buf_text(&sheet->symbols) + start;
    const heading first = heading_of(name, number, count);
    lk_buf_add_text(out, first.text);
    lk_buf_add(out, symbols, length);
    lk_buf_printf(out, "/%s", lk_check_of(first.text, symbols, length).text);
}

/* A number and its slash, or 0. */
static size_t take_number(const char **text)
{
    const size_t digits = strspn(*text, "0123456789");
    if (digits > MOST_DIGITS || (*text)[digits] != '/') {
        return 0;
    }
    size_t number = 0;
    for (size_t i = 0; i < digits; i++) {
        number = number * 10 + (size_t)((*text)[i] - '0');
    }
    *text += digits + 1;
    return number;
}

static bool take_piece(lk_piece *piece, const char *text)
{
    const size_t version = take_number(&text);
    *piece = (lk_piece){.later_version = version > LK_PAPER_VERSION};
    if (version != LK_PAPER_VERSION || strspn(text, LK_SYMBOLS) != LK_SHEET_NAME_SYMBOLS ||
        text[LK_SHEET_NAME_SYMBOLS] != '/') {
        return piece->later_version;
    }
    memcpy(piece->sheet.text, text, LK_SHEET_NAME_SYMBOLS);
    text += LK_SHEET_NAME_SYMBOLS + 1;
    piece->number = take_number(&text);
    piece->count = take_number(&text);
    const size_t length = strspn(text, LK_SYMBOLS);
    const lk_check check =
        lk_check_of(heading_of(&piece->sheet, piece->number, piece->count).text, text, length);
    if (length > 0 && text[length] == '/' &&
        strncmp(text + length + 1, check.text, LK_CHECK_SYMBOLS) == 0) {
        piece->symbols = text;
        piece->length = length;
    }
    return piece->number > 0 && piece->number <= piece->count && piece->count <= LK_MAX_PIECES;
}

bool lk_piece_next(lk_piece *piece, const lk_buf *normal, size_t *at)
{
    const char *text = lk_buf_text(normal);
    const size_t length = strlen(normal_opening);
    const char *found = NULL;
    while ((found = memmem(text + *at, normal->length - *at, normal_opening, length)) != NULL) {
        *at = (size_t)(found - text) + length;
        if (take_piece(piece, found + length)) {
            return true;
        }
    }
    return false;
}

lk_scan *lk_scan_new(const lk_piece *piece)
{
    lk_scan *scan = lk_alloc(1, sizeof *scan + piece->count * sizeof scan->pieces[0]);
    if (scan != NULL) {
        scan->sheet = piece->sheet;
        scan->count = scan->missing = piece->count;
    }
    return scan;
}

void lk_scan_free(lk_scan *scan)
{
    for (size_t i = 0; scan != NULL && i < scan->count; i++) {
        lk_buf_free(&scan->pieces[i].symbols);
    }
    lk_free(scan);
}

bool lk_scan_owns(const lk_scan *scan, const lk_piece *piece)
{
    return scan->count == piece->count && strcmp(scan->sheet.text, piece->sheet.text) == 0;
}

lk_status lk_scan_add(lk_scan *scan, const lk_piece *piece, lk_error *err)
{
    struct lk_scanned *held = &scan->pieces[piece->number - 1];
    if (piece->symbols == NULL) {
        held->damaged = true;
    } else if (held->symbols.length == 0) {
        lk_buf_add(&held->symbols, piece->symbols, piece->length);
        scan->missing -= !held->symbols.failed;
    }
    return lk_buf_check(&held->symbols, err);
}

void lk_scan_name_missing(lk_error *words, const lk_scan *scan)
{
    lk_error list = {0};
    size_t named = 0;
    for (size_t i = 0; i < scan->count && named < MOST_NAMED; i++) {
        if (scan->pieces[i].symbols.length == 0) {
            lk_error_set(&list, LK_OK, "%s%scode %zu of %zu is %s", list.message,
                         named++ == 0 ? "" : "; ", i + 1, scan->count,
                         scan->pieces[i].damaged ? "cut off or altered" : "missing");
        }
    }
    lk_error_set(words, LK_E_SHARE,
                 "the scan of sheet %s is not whole (%s%s). Scan again, or type the sheet's lines",
                 scan->sheet.text, list.message, named < scan->missing ? "; and more" : "");
}

static lk_status unpack_all(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_buf *symbols,
                            size_t *budget, lk_error *err)
{
    const char *next = lk_buf_text(symbols);
    size_t left = symbols->length / LK_LINE_SYMBOLS;
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED && left > 0; kind++) {
        size_t lines = 0;
        const lk_status status = lk_sheet_block_lines(&lines, next, &blocks[kind].fault);
        if (status != LK_OK) {
            blocks[kind].present = true;
            return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
        }
        lines = lines < left ? lines : left;
        LK_TRY(lk_paper_block_unpack(&blocks[kind], kind, next, lines, budget, err));
        next += lines * LK_LINE_SYMBOLS;
        left -= lines;
    }
    return LK_OK;
}

lk_status lk_scan_unpack(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_scan *scan,
                         size_t *budget, lk_error *err)
{
    LK_AUTO(lk_buf) symbols = {0};
    for (size_t i = 0; i < scan->count; i++) {
        lk_buf_add(&symbols, scan->pieces[i].symbols.data, scan->pieces[i].symbols.length);
    }
    LK_TRY(lk_buf_check(&symbols, err));
    return unpack_all(blocks, &symbols, budget, err);
}
