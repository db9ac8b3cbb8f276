/* From scanned QR codes and typed lines to arrivals. */
#include "core/base/memory.h"
#include "proto/paper/typed.h"
#include "proto/share/pool_state.h"
#include "proto/text/text.h"

enum {
    SHORTEST_BLOCK = 8,               /* lines */
    LONGEST_WATCHED_PASTE = 32 * 1024 /* a prompt asks after every line; past this, Ctrl-D ends */
};

/* Without the share's own block nothing counts, so all faults are told at once. */
static void refuse(lk_arrival *arrival, const lk_paper_block *blocks)
{
    lk_error faults = {0};
    arrival->unreadable = true;
    arrival->problem = blocks[LK_BLOCK_SHARE].fault;
    if (arrival->problem.status == LK_E_VERSION) {
        return;
    }
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
        if (blocks[kind].fault.status != LK_OK) {
            lk_error_set(&faults, LK_OK, "%s%s the %s block, %s", faults.message,
                         kind == LK_BLOCK_SHARE ? "in" : ". In", lk_block_label(kind),
                         blocks[kind].fault.message);
        }
    }
    lk_error_set(&arrival->problem, LK_E_SHARE, "%s. Compare with the paper", faults.message);
}

static lk_status add_fault(lk_pool *pool, lk_arrival *arrival, lk_block_kind kind,
                           const lk_error *fault, lk_error *err)
{
    lk_copy *copy = lk_pool_new_copy(pool, kind);
    if (copy == NULL) {
        return LK_NO_MEMORY(err);
    }
    copy->problem = *fault;
    arrival->blocks[kind].present = true;
    arrival->blocks[kind].copy = copy;
    return LK_OK;
}

static lk_status add_sheet(lk_pool *pool, lk_arrival *arrival, const lk_paper_block *blocks,
                           lk_error *err)
{
    lk_status status = LK_OK;
    arrival->unreadable = false;
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED && status == LK_OK; kind++) {
        const lk_paper_block *read = &blocks[kind];
        if (read->fault.status != LK_OK && kind == LK_BLOCK_SHARE) {
            refuse(arrival, blocks);
        } else if (read->fault.status != LK_OK) {
            status = add_fault(pool, arrival, kind, &read->fault, err);
        } else if (read->present) {
            const lk_block block = {kind, LK_BLOCK_WHOLE, read->text.data, read->text.length};
            status = lk_arrival_add_block(arrival, pool, &block, err);
        }
    }
    return status;
}

static lk_status add_typed(lk_pool *pool, const char *source, const void *bytes, size_t length,
                           size_t least, lk_error *err)
{
    lk_buf text = {0};
    lk_paper_lines lines = {0};
    lk_status status = lk_text_decode(&text, bytes, length, LK_TEXT_LOSSY, err);
    status = status == LK_OK ? lk_paper_lines_find(&lines, &text, err) : status;
    for (size_t at = 0; status == LK_OK && lines.good_count >= least && at < lines.count;) {
        lk_paper_block blocks[LK_SHEET_BLOCKS] = {0};
        status = lk_typed_next(blocks, &lines, &at, &pool->paper_budget, err);
        status = status == LK_OK ? lk_pool_arrive(pool, source, err) : status;
        status = status == LK_OK ? add_sheet(pool, pool->last, blocks, err) : status;
        lk_paper_blocks_free(blocks);
    }
    lk_free(lines.items);
    lk_buf_free(&text);
    return status;
}

/* A sheet's pieces meet in the arrival of the first, from whichever files they come. */
static lk_status find_scan(lk_arrival **found, lk_pool *pool, const char *source,
                           const lk_piece *piece, lk_error *err)
{
    for (*found = pool->arrivals; *found != NULL; *found = (*found)->next) {
        if ((*found)->scan != NULL && lk_scan_owns((*found)->scan, piece)) {
            return LK_OK;
        }
    }
    const lk_status status = lk_pool_arrive(pool, source, err);
    if (status != LK_OK) {
        return status;
    }
    *found = pool->last;
    pool->last->unreadable = true;
    pool->last->scan = lk_scan_new(piece);
    return pool->last->scan == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status add_piece(lk_pool *pool, const char *source, const lk_piece *piece, lk_error *err)
{
    pool->piece_count++;
    if (piece->later_version) {
        return lk_pool_add_unreadable(pool, source, LK_E_VERSION, LK_LATER_PAPER, err);
    }
    lk_arrival *arrival = NULL;
    lk_status status = find_scan(&arrival, pool, source, piece, err);
    if (status != LK_OK || arrival->scan->missing == 0) {
        return status;
    }
    status = lk_scan_add(arrival->scan, piece, err);
    if (status != LK_OK || arrival->scan->missing > 0) {
        lk_scan_name_missing(&arrival->problem, arrival->scan);
        return status;
    }
    lk_paper_block blocks[LK_SHEET_BLOCKS] = {0};
    status = lk_scan_unpack(blocks, arrival->scan, &pool->paper_budget, err);
    status = status == LK_OK ? add_sheet(pool, arrival, blocks, err) : status;
    lk_paper_blocks_free(blocks);
    return status;
}

lk_status lk_pool_add_paper(lk_pool *pool, const char *source, const void *bytes, size_t length,
                            const lk_buf *squeezed, lk_error *err)
{
    /* In a share file, a bad piece or a stray line is its label, or base64 that passes by chance.
     */
    size_t at = 0;
    const bool armored = lk_armor_next(&(lk_block){0}, squeezed, &at);
    lk_status status = LK_OK;
    lk_piece piece;
    for (at = 0; status == LK_OK && lk_piece_next(&piece, squeezed, &at);) {
        if (piece.symbols != NULL || !armored) {
            status = add_piece(pool, source, &piece, err);
        }
    }
    return status == LK_OK
               ? add_typed(pool, source, bytes, length, armored ? SHORTEST_BLOCK : 1, err)
               : status;
}

bool lk_paper_paste_is_whole(const void *bytes, size_t length)
{
    if (length > LONGEST_WATCHED_PASTE) {
        return false;
    }
    lk_pool *pool = NULL;
    lk_buf squeezed = {0};
    bool whole = false;
    if (lk_pool_new(&pool, NULL, NULL) == LK_OK &&
        lk_armor_squeeze(&squeezed, bytes, length, NULL) == LK_OK &&
        lk_pool_add_paper(pool, "", bytes, length, &squeezed, NULL) == LK_OK) {
        for (const lk_arrival *each = pool->arrivals; each != NULL && !whole; each = each->next) {
            const lk_copy *manifest = each->blocks[LK_BLOCK_MANIFEST].copy;
            const lk_copy *sealed = each->blocks[LK_BLOCK_SEALED].copy;
            whole = (sealed != NULL && sealed->problem.status == LK_OK) ||
                    (manifest != NULL && manifest->own.online_only);
        }
    }
    lk_buf_free(&squeezed);
    lk_pool_free(pool);
    return whole;
}
