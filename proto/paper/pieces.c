#include "proto/paper/pieces.h"

#include <stdio.h>
#include <string.h>

#include "proto/paper/symbols.h"
#include "proto/token/paseto.h"

enum {
    NAME_BYTES = LK_SHEET_NAME_SYMBOLS * 5 / 8,
    MOST_DIGITS = 4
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
    return (sheet->symbols.length + LK_PIECE_SYMBOLS - 1) / LK_PIECE_SYMBOLS;
}

size_t lk_piece_end(size_t total, size_t number, size_t count)
{
    return (size_t)((uint64_t)total * number / count);
}

void lk_piece_write(lk_buf *out, const lk_sheet *sheet, const lk_sheet_name *name, size_t number)
{
    const size_t count = lk_piece_count(sheet);
    LK_AUTO(lk_buf) symbols = {0};
    for (size_t each = 1; each <= count; each++) {
        const size_t start = lk_piece_end(sheet->symbols.length, each - 1, count);
        if (number == each || number == LK_SPARE_PIECE) {
            lk_symbols_xor(&symbols, lk_buf_text(&sheet->symbols) + start,
                           lk_piece_end(sheet->symbols.length, each, count) - start);
        }
    }
    const heading first = heading_of(name, number, count);
    lk_buf_printf(out, "%s%s/%s", first.text, lk_buf_text(&symbols),
                  lk_check_of(first.text, lk_buf_text(&symbols), symbols.length).text);
    out->failed |= symbols.failed;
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
    return piece->count > 0 && piece->number <= piece->count && piece->count <= LK_MAX_PIECES;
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
