/*
 * The text of a sheet's PDF, where the labels, the symbols and the checks of its lines may each
 * come as a column. They keep their order, so three queues put them together again.
 */
#include "proto/paper/line.h"
#include "proto/wrap/wrappers.h"

enum {
    LABELS,
    SYMBOLS,
    CHECKS,
    COLUMNS
};

typedef struct {
    lk_buf cells[COLUMNS]; /* each ends in a line feed */
    size_t count[COLUMNS];
    size_t taken[COLUMNS]; /* bytes */
    size_t joined;
} queues;

static void queues_free(queues *waiting)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        lk_buf_free(&waiting->cells[i]);
    }
}

static size_t label_length(lk_text_line line)
{
    size_t length = 1;
    while (length < lk_line_length(line) && lk_is_ascii_digit(line.start[length])) {
        length++;
    }
    const bool apart = length == lk_line_length(line) || (length > 1 && line.start[length] == ' ');
    return apart && length >= 3 && length < LK_GROUP_SYMBOLS &&
                   lk_is_one_of(*line.start, LK_LINE_LETTERS)
               ? length
               : 0;
}

/* Splits a line into its cells. False if it is whole, or is no line of a sheet. */
static bool split(lk_text_line cells[COLUMNS], lk_text_line line)
{
    const char *start = line.start + label_length(line);
    const char *middle = start;
    size_t count = 0;
    for (const char *at = start; at < line.end; at++) {
        if (*at != ' ' && !lk_is_ascii_digit(*at) && (*at < 'A' || *at > 'Z')) {
            return false;
        }
        count += *at != ' ';
        middle = count == LK_LINE_SYMBOLS ? at + 1 : middle;
    }
    cells[LABELS] = (lk_text_line){line.start, start};
    cells[SYMBOLS] = (lk_text_line){start, middle};
    cells[CHECKS] = (lk_text_line){middle, line.end};
    const bool labelled = start > line.start;
    return count == LK_LINE_SYMBOLS ||
           (labelled ? count == 0
                     : count == LK_TYPED_SYMBOLS || count == LK_TYPED_SYMBOLS - LK_LINE_SYMBOLS);
}

static void join(lk_buf *out, queues *waiting)
{
    for (size_t i = 0; i < COLUMNS; i++) {
        const char *cell = lk_buf_text(&waiting->cells[i]) + waiting->taken[i];
        const size_t length = strcspn(cell, "\n");
        lk_buf_add(out, cell, length);
        lk_buf_add_byte(out, i == CHECKS ? '\n' : ' ');
        waiting->taken[i] += length + (cell[length] != '\0');
    }
    waiting->joined++;
}

/* A cell counts only if one to its left is waiting for it. */
static bool enqueue(queues *waiting, const lk_text_line cells[COLUMNS])
{
    bool taken = false;
    for (size_t i = 0; i < COLUMNS; i++) {
        if (cells[i].start < cells[i].end &&
            (i == LABELS || waiting->count[i] < waiting->count[i - 1])) {
            lk_buf_add(&waiting->cells[i], cells[i].start, lk_line_length(cells[i]));
            lk_buf_add_byte(&waiting->cells[i], '\n');
            waiting->count[i]++;
            taken = true;
        }
    }
    return taken;
}

lk_status lk_peel_columns(lk_parts *parts, const char *text, size_t length)
{
    LK_AUTO(queues) waiting = {0};
    LK_AUTO(lk_buf) out = {0};
    const char *copied = text;
    for (const char *at = text; at < text + length;) {
        const lk_text_line line = lk_take_line(&at, text + length);
        lk_text_line cells[COLUMNS];
        if (split(cells, lk_line_trim(line)) && enqueue(&waiting, cells)) {
            lk_buf_add(&out, copied, (size_t)(line.start - copied));
            copied = at;
        }
        if (waiting.joined < waiting.count[CHECKS]) {
            join(&out, &waiting);
        }
    }
    for (size_t i = 0; i < COLUMNS; i++) {
        LK_TRY(lk_buf_check(&waiting.cells[i], NULL));
    }
    if (waiting.joined == 0) {
        return LK_OK;
    }
    lk_buf_add(&out, copied, (size_t)(text + length - copied));
    return parts->give(parts, &out);
}
