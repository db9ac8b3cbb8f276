#include "lib/read/decode.h"

#include "core/base/memory.h"
#include "proto/paper/typed.h"

enum {
    SHORTEST_BLOCK = 8 /* lines */
};

/* Without the share's own block nothing counts, so all faults are told at once. */
static void refuse(lk_share_input *input, const lk_paper_block *blocks)
{
    lk_error faults = {0};
    input->unreadable = blocks[LK_BLOCK_SHARE].fault;
    if (input->unreadable.status == LK_E_VERSION) {
        return;
    }
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
        if (blocks[kind].fault.status != LK_OK) {
            lk_error_set(&faults, LK_OK, "%s%s the %s block, %s", faults.message,
                         kind == LK_BLOCK_SHARE ? "in" : ". In", lk_block_label(kind),
                         blocks[kind].fault.message);
        }
    }
    lk_error_set(&input->unreadable, LK_E_SHARE, "%s. Compare with the paper", faults.message);
}

static lk_status take_sheet(lk_share_input *input, lk_share_inputs *inputs,
                            const lk_read_sheet *sheet, lk_error *err)
{
    input->unreadable.status = LK_OK;
    input->on_paper = true;
    input->mended = sheet->mended;
    input->gaps = sheet->gaps;
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
        const lk_paper_block *read = &sheet->blocks[kind];
        const lk_error *fault = read->fault.status == LK_OK ? NULL : &read->fault;
        const lk_block block = {kind, LK_BLOCK_WHOLE, read->text.data, read->text.length};
        if (fault != NULL && kind == LK_BLOCK_SHARE) {
            refuse(input, sheet->blocks);
        } else if (fault != NULL || read->present) {
            LK_TRY(lk_input_set_block(input, inputs, &block, fault, err));
        }
    }
    return LK_OK;
}

static lk_status decode_typed(lk_share_inputs *inputs, const char *source, const lk_buf *text,
                              size_t least, lk_error *err)
{
    LK_AUTO(lk_paper_lines) lines = {0};
    LK_TRY(lk_paper_lines_find(&lines, text, &inputs->spent.slips, err));
    for (size_t at = 0; lines.good_count >= least && at < lines.count;) {
        LK_AUTO(lk_read_sheet) sheet = {0};
        lk_share_input *input = NULL;
        LK_TRY(
            lk_typed_next(&sheet, &lines, &at, &inputs->spare_lines, &inputs->paper_budget, err));
        LK_TRY(lk_inputs_add(inputs, source, &input, err));
        LK_TRY(take_sheet(input, inputs, &sheet, err));
    }
    return LK_OK;
}

/* A sheet's pieces meet in the input of the first, from whichever files they come. */
static lk_status find_scan(lk_share_input **found, lk_share_inputs *inputs, const char *source,
                           const lk_piece *piece, lk_error *err)
{
    for (size_t i = 0; i < inputs->count; i++) {
        *found = &inputs->items[i];
        if ((*found)->scan != NULL && lk_scan_owns((*found)->scan, piece)) {
            return LK_OK;
        }
    }
    LK_TRY(lk_inputs_add(inputs, source, found, err));
    (*found)->scan = lk_scan_new(piece);
    return (*found)->scan == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status decode_piece(lk_share_inputs *inputs, const char *source, const lk_piece *piece,
                              lk_error *err)
{
    inputs->piece_count++;
    if (piece->later_version) {
        return lk_inputs_add_unreadable(inputs, source, LK_E_VERSION, LK_LATER_PAPER, err);
    }
    lk_share_input *input = NULL;
    LK_TRY(find_scan(&input, inputs, source, piece, err));
    return lk_scan_add(input->scan, piece, err);
}

/* A block that is not whole yet has the missing codes as its fault. */
static lk_status decode_scan(lk_share_input *input, lk_share_inputs *inputs, lk_error *err)
{
    const lk_scan *scan = input->scan;
    LK_AUTO(lk_read_sheet) sheet = {0};
    LK_TRY(lk_scan_unpack(sheet.blocks, input->scan, &inputs->paper_budget, err));
    for (lk_block_kind kind = LK_BLOCK_MANIFEST; kind <= LK_BLOCK_SEALED; kind++) {
        input->blocks[kind].present = scan->given[kind];
        if (scan->missing > 0 && !scan->given[kind]) {
            lk_scan_name_missing(&sheet.blocks[kind].fault, scan);
        }
    }
    LK_TRY(take_sheet(input, inputs, &sheet, err));
    if (scan->missing > 0 && !scan->given[LK_BLOCK_SHARE]) {
        lk_scan_name_missing(&input->unreadable, scan);
    }
    return LK_OK;
}

lk_status lk_decode_paper(lk_share_inputs *inputs, const char *source, const lk_buf *text,
                          const lk_buf *normal, lk_error *err)
{
    /* In a share file, a bad piece or a stray line is its label, or base64 that passes by luck. */
    size_t at = 0;
    const bool armored = lk_armor_next(&(lk_block){0}, normal, &at);
    lk_piece piece;
    for (at = 0; lk_piece_next(&piece, normal, &at);) {
        if (piece.symbols != NULL || !armored) {
            LK_TRY(decode_piece(inputs, source, &piece, err));
        }
    }
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->items[i].scan != NULL && inputs->items[i].scan->changed) {
            LK_TRY(decode_scan(&inputs->items[i], inputs, err));
        }
    }
    return decode_typed(inputs, source, text, armored ? SHORTEST_BLOCK : 1, err);
}
