#include "proto/paper/typed.h"

#include <string.h>

#include "core/base/memory.h"

enum {
    MOST_NAMED = 6, /* faults of one block, so that those of all three fit in a message */
    MOST_SPARES = 2 * LK_MAX_LINES
};

/* The best line met for each number of a block. */
typedef struct {
    size_t highest; /* among the good */
    const lk_line *by_number[LK_MAX_LINES + 1];
} block_lines;

/* False if a different good line has the place. */
static bool place(block_lines *blocks, const lk_line *line)
{
    block_lines *block = &blocks[line->kind];
    const lk_line **held = &block->by_number[line->number];
    if (*held != NULL && (*held)->good) {
        const bool same = memcmp((*held)->symbols, line->symbols, LK_LINE_SYMBOLS) == 0;
        *held = line->good && same && (*held)->mended ? line : *held;
        return !line->good || same;
    }
    *held = line;
    if (line->good && line->number > block->highest) {
        block->highest = line->number;
    }
    return true;
}

/* The next sheet starts with the run of lines that leads up to the first that has no place. */
static size_t sheet_end(block_lines *blocks, const lk_paper_lines *lines, size_t start)
{
    const lk_line *items = lines->items;
    size_t end = start;
    while (end < lines->count && place(blocks, &items[end])) {
        end++;
    }
    while (end < lines->count && end > start + 1 && items[end - 1].kind == items[end].kind &&
           items[end - 1].number + 1 == items[end].number) {
        end--;
    }
    return end;
}

/* Words for the fault at `number`. Returns the last line that they cover. */
static size_t describe(lk_error *words, const block_lines *block, lk_block_kind kind, size_t number,
                       size_t count)
{
    const lk_line_label label = lk_line_label_of(kind, number);
    if (block->by_number[number] != NULL) {
        lk_line_diagnose(words, block->by_number[number]);
        lk_error_set(words, LK_E_SHARE, "line %s %s", label.text, words->message);
        return number;
    }
    size_t last = number;
    while (last < count && block->by_number[last + 1] == NULL) {
        last++;
    }
    if (last == number) {
        lk_error_set(words, LK_E_SHARE, "line %s is missing", label.text);
    } else {
        lk_error_set(words, LK_E_SHARE, "lines %s to %s are missing", label.text,
                     lk_line_label_of(kind, last).text);
    }
    return last;
}

static void find_faults(lk_error *fault, const block_lines *block, lk_block_kind kind, size_t count)
{
    size_t named = 0;
    for (size_t number = 1; number <= count && named <= MOST_NAMED; number++) {
        if (block->by_number[number] == NULL || !block->by_number[number]->good) {
            lk_error words = {.message = "and more"};
            if (named < MOST_NAMED) {
                number = describe(&words, block, kind, number, count);
            }
            lk_error_set(fault, LK_E_SHARE, "%s%s%s", fault->message, named == 0 ? "" : "; ",
                         words.message);
            named++;
        }
    }
}

static lk_status assemble(lk_paper_block *out, const block_lines *block, lk_block_kind kind,
                          size_t *budget, lk_error *err)
{
    const lk_line *first = block->by_number[1];
    size_t count = block->highest;
    out->present = true;
    if (first != NULL && first->good) {
        const lk_status status = lk_sheet_block_lines(&count, first->symbols, &out->fault);
        if (status != LK_OK) {
            return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
        }
    }
    find_faults(&out->fault, block, kind, count);
    if (out->fault.status != LK_OK) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) symbols = {0};
    for (size_t number = 1; number <= count; number++) {
        lk_buf_add(&symbols, block->by_number[number]->symbols, LK_LINE_SYMBOLS);
    }
    LK_TRY(lk_buf_check(&symbols, err));
    return lk_paper_block_unpack(out, kind, lk_buf_text(&symbols), count, budget, err);
}

/* Tries the block again with spares in its gaps. They may be another deal's, and then fail. */
static lk_status fill_gaps(lk_paper_block *out, block_lines *placed, lk_block_kind kind,
                           const lk_paper_lines *spares, size_t *budget, lk_error *err)
{
    for (size_t i = spares->count; i-- > 0;) {
        if (spares->items[i].kind == kind) {
            place(placed, &spares->items[i]);
        }
    }
    const lk_error fault = out->fault;
    out->fault.status = LK_OK;
    out->fault.message[0] = '\0';
    LK_TRY(assemble(out, &placed[kind], kind, budget, err));
    if (out->fault.status != LK_OK) {
        out->fault = fault;
    }
    return LK_OK;
}

static void name_mended(lk_error *words, const block_lines *placed)
{
    size_t count = 0;
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
        for (size_t number = 1; number <= placed[kind].highest; number++) {
            const lk_line *line = placed[kind].by_number[number];
            if (line == NULL || !line->mended || count++ >= MOST_NAMED) {
                continue;
            }
            lk_error where = {.message = "its number"};
            if (line->slip_group > 0) {
                lk_error_set(&where, LK_OK, "group %u", line->slip_group);
            }
            lk_error_set(words, LK_E_SHARE, "%s%sline %s (%s)", words->message,
                         count == 1 ? "a slip was mended in " : ", ",
                         lk_line_label_of(kind, number).text, where.message);
        }
    }
    if (count > MOST_NAMED) {
        lk_error_set(words, LK_E_SHARE, "%s and %zu more", words->message, count - MOST_NAMED);
    }
}

lk_status lk_typed_next(lk_read_sheet *sheet, const lk_paper_lines *lines, size_t *at,
                        lk_paper_lines *spares, size_t *budget, lk_error *err)
{
    LK_AUTO_FREE block_lines *placed = NULL;
    LK_TRY(LK_NEW(placed, LK_SHEET_BLOCKS, err));
    const size_t start = *at;
    *at = sheet_end(placed, lines, start);
    memset(placed, 0, LK_SHEET_BLOCKS * sizeof *placed);
    for (size_t i = start; i < *at; i++) {
        place(placed, &lines->items[i]);
    }
    name_mended(&sheet->mended, placed);
    for (lk_block_kind kind = 0; kind <= LK_BLOCK_SEALED; kind++) {
        lk_paper_block *block = &sheet->blocks[kind];
        if (placed[kind].highest > 0) {
            LK_TRY(assemble(block, &placed[kind], kind, budget, err));
        }
        if (kind != LK_BLOCK_SHARE && block->fault.status == LK_E_SHARE) {
            const lk_error gaps = block->fault;
            LK_TRY(fill_gaps(block, placed, kind, spares, budget, err));
            sheet->gaps = block->fault.status == LK_OK ? gaps : sheet->gaps;
        }
    }
    for (size_t i = start; i < *at && spares->count < MOST_SPARES; i++) {
        const lk_line *line = &lines->items[i];
        if (line->good && line->kind != LK_BLOCK_SHARE &&
            sheet->blocks[line->kind].fault.status != LK_OK) {
            LK_TRY(lk_paper_lines_add(spares, line, err));
        }
    }
    return LK_OK;
}

void lk_read_sheet_free(lk_read_sheet *sheet)
{
    lk_paper_blocks_free(sheet->blocks);
}
