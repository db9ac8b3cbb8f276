#include "proto/paper/scan.h"

#include <string.h>

#include "core/base/memory.h"
#include "proto/paper/symbols.h"
#include "proto/token/paseto.h"

enum {
    MOST_NAMED = 8,
    MOST_TRIES = 6, /* at unpacking lines that start as a block does */
    HOLE = '?'
};

lk_scan *lk_scan_new(const lk_piece *piece)
{
    lk_scan *scan = lk_alloc(1, sizeof *scan + (piece->count + 1) * sizeof scan->pieces[0]);
    if (scan != NULL) {
        scan->sheet = piece->sheet;
        scan->count = scan->missing = piece->count;
    }
    return scan;
}

void lk_scan_free(lk_scan *scan)
{
    for (size_t i = 0; scan != NULL && i <= scan->count; i++) {
        lk_buf_free(&scan->pieces[i].symbols);
    }
    lk_free(scan);
}

bool lk_scan_owns(const lk_scan *scan, const lk_piece *piece)
{
    return scan->count == piece->count && strcmp(scan->sheet.text, piece->sheet.text) == 0;
}

/* The lost piece is as long as the spare or one shorter, and all together are whole lines. */
static lk_status rebuild_lost(lk_scan *scan, lk_error *err)
{
    LK_AUTO(lk_buf) sum = {0};
    size_t lost = 0;
    size_t total = 0;
    for (size_t i = 0; i <= scan->count; i++) {
        const lk_buf *symbols = &scan->pieces[i].symbols;
        lost = symbols->length == 0 ? i : lost;
        total += symbols->length;
        lk_symbols_xor(&sum, lk_buf_text(symbols), symbols->length);
    }
    LK_TRY(lk_buf_check(&sum, err));
    lk_buf *piece = &scan->pieces[lost].symbols;
    lk_buf_add(piece, sum.data, sum.length - (total % LK_LINE_SYMBOLS != 0));
    scan->missing -= !piece->failed;
    return lk_buf_check(piece, err);
}

lk_status lk_scan_add(lk_scan *scan, const lk_piece *piece, lk_error *err)
{
    struct lk_scanned *held = &scan->pieces[piece->number];
    if (scan->missing == 0 || held->symbols.length > 0) {
        return LK_OK;
    }
    scan->changed = true;
    if (piece->symbols == NULL) {
        held->damaged = true;
        return LK_OK;
    }
    lk_buf_add(&held->symbols, piece->symbols, piece->length);
    LK_TRY(lk_buf_check(&held->symbols, err));
    scan->missing -= piece->number != LK_SPARE_PIECE;
    const bool has_spare = scan->pieces[LK_SPARE_PIECE].symbols.length > 0;
    return scan->missing == 1 && has_spare ? rebuild_lost(scan, err) : LK_OK;
}

void lk_scan_name_missing(lk_error *words, const lk_scan *scan)
{
    lk_error list = {0};
    size_t named = 0;
    for (size_t i = 1; i <= scan->count && named < MOST_NAMED; i++) {
        if (scan->pieces[i].symbols.length == 0) {
            lk_error_set(&list, LK_OK, "%s%scode %zu of %zu is %s", list.message,
                         named++ == 0 ? "" : "; ", i, scan->count,
                         scan->pieces[i].damaged ? "cut off or altered" : "missing");
        }
    }
    lk_error_set(words, LK_E_SHARE,
                 "the scan of sheet %s is not whole (%s%s). Scan again, or type the sheet's lines",
                 scan->sheet.text, list.message, named < scan->missing ? "; and more" : "");
}

static size_t length_of(size_t total, size_t number, size_t count)
{
    return lk_piece_end(total, number, count) - lk_piece_end(total, number - 1, count);
}

static bool fits_total(const lk_scan *scan, size_t total)
{
    for (size_t i = 1; i <= scan->count; i++) {
        const size_t length = scan->pieces[i].symbols.length;
        if (length > 0 && length != length_of(total, i, scan->count)) {
            return false;
        }
    }
    return true;
}

/* A number of symbols in whole lines that gives each piece at hand its length, or 0. */
static size_t guess_total(const lk_scan *scan)
{
    size_t length = 0;
    for (size_t i = 1; i <= scan->count && length == 0; i++) {
        length = scan->pieces[i].symbols.length;
    }
    if (length == 0 || length > LK_PIECE_SYMBOLS) {
        return 0;
    }
    const size_t least = (length - 1) * scan->count / LK_LINE_SYMBOLS + 1;
    for (size_t lines = least; lines * LK_LINE_SYMBOLS < (length + 1) * scan->count; lines++) {
        if (fits_total(scan, lines * LK_LINE_SYMBOLS)) {
            return lines * LK_LINE_SYMBOLS;
        }
    }
    return 0;
}

/* Appends the sheet's symbols, with HOLE for those of missing pieces. */
static void join(lk_buf *symbols, const lk_scan *scan)
{
    const size_t total = scan->missing == 0 ? 0 : guess_total(scan);
    lk_buf_reserve(symbols, total);
    for (size_t i = 1; i <= scan->count; i++) {
        const lk_buf *piece = &scan->pieces[i].symbols;
        lk_buf_add(symbols, piece->data, piece->length);
        const size_t lost = piece->length == 0 ? length_of(total, i, scan->count) : 0;
        uint8_t *hole = lk_buf_extend(symbols, lost);
        if (hole != NULL) {
            memset(hole, HOLE, lost);
        }
    }
}

static lk_status unpack_all(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_scan *scan,
                            const lk_buf *symbols, size_t *budget, lk_error *err)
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
        if (!scan->given[kind]) {
            LK_TRY(lk_paper_block_unpack(&blocks[kind], kind, next, lines, budget, err));
        }
        next += lines * LK_LINE_SYMBOLS;
        left -= lines;
    }
    return LK_OK;
}

static void free_block(lk_paper_block *block)
{
    lk_buf_free(&block->text);
}

/* Tells a manifest, which starts with its version, from a sealed secret. */
static bool has_claims(const lk_paper_block *block)
{
    static const char start[] = LK_TOKEN_HEADER "eyJ2ZXJzaW9u";
    return strncmp(lk_buf_text(&block->text), start, strlen(start)) == 0;
}

/* Where a block's first line is lost, the next block is found by how it starts. */
static lk_status unpack_whole_ones(lk_paper_block blocks[LK_SHEET_BLOCKS], const lk_scan *scan,
                                   const lk_buf *symbols, size_t *budget, lk_error *err)
{
    const size_t total = symbols->length / LK_LINE_SYMBOLS;
    for (size_t at = 0, tries = 0; at < total && tries < MOST_TRIES; at++) {
        const char *first = lk_buf_text(symbols) + at * LK_LINE_SYMBOLS;
        const size_t lines = lk_sheet_block_seems(first);
        if (lines == 0 || lines > total - at) {
            continue;
        }
        tries++;
        lk_block_kind kind = at == 0 ? LK_BLOCK_SHARE : LK_BLOCK_MANIFEST;
        LK_CLEANUP(free_block) lk_paper_block block = {0};
        size_t left = *budget;
        LK_TRY(lk_paper_block_unpack(&block, kind, first, lines, &left, err));
        if (at > 0 && block.fault.status == LK_OK && !has_claims(&block)) {
            kind = LK_BLOCK_SEALED;
            lk_buf_free(&block.text);
            left = *budget;
            LK_TRY(lk_paper_block_unpack(&block, kind, first, lines, &left, err));
        }
        if (block.fault.status == LK_OK && !blocks[kind].present && !scan->given[kind]) {
            blocks[kind] = block;
            block = (lk_paper_block){0};
            *budget = left;
        }
    }
    return LK_OK;
}

lk_status lk_scan_unpack(lk_paper_block blocks[LK_SHEET_BLOCKS], lk_scan *scan, size_t *budget,
                         lk_error *err)
{
    LK_AUTO(lk_buf) symbols = {0};
    join(&symbols, scan);
    LK_TRY(lk_buf_check(&symbols, err));
    LK_TRY(
        (scan->missing == 0 ? unpack_all : unpack_whole_ones)(blocks, scan, &symbols, budget, err));
    for (size_t kind = 0; kind < LK_SHEET_BLOCKS; kind++) {
        scan->given[kind] |= blocks[kind].present && blocks[kind].fault.status == LK_OK;
    }
    scan->changed = false;
    return LK_OK;
}
