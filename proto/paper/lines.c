#include "proto/paper/lines.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/paper/mend.h"

enum {
    MOST_DIGITS = 4,
    USUAL_LABEL = 3,
    MOST_SLIPS = 1000, /* later ones are neither mended nor kept, and so are reported as missing */
    LONGEST_LINE = 400 /* bytes searched for a line's symbols, however they are spaced */
};

static const char letters[] = LK_LINE_LETTERS;

/* Secret. */
typedef struct {
    const lk_buf *text;
    size_t at;
    size_t slips;
    lk_line line;
    char typed[LK_TYPED_SYMBOLS + 1];
} finder;

static void wipe_finder(finder *found)
{
    sodium_memzero(found, sizeof *found);
}

/* Takes up to `most` symbols from `*at` on, whatever parts them. Returns how many. */
static size_t take_symbols(char *symbols, size_t most, const lk_buf *text, size_t *at)
{
    const size_t end = text->length - *at < LONGEST_LINE ? text->length : *at + LONGEST_LINE;
    size_t count = 0;
    memset(symbols, 0, most);
    for (; *at < end && count < most; ++*at) {
        symbols[count] = lk_symbol_fold(text->data[*at]);
        count += symbols[count] != '\0';
    }
    return count;
}

static uint8_t count_to_line_end(const uint8_t *text)
{
    size_t count = 0;
    for (size_t i = 0; i < UINT8_MAX && text[i] != '\0' && text[i] != '\n'; i++) {
        count += lk_is_letter_or_digit(text[i]);
    }
    return (uint8_t)count;
}

/*
 * Reads a label at the finder's place, and returns its end; the number stays 0 if there is none.
 * The check decides where the number ends, so no space is needed. After a good line the finder has
 * moved.
 */
static size_t take_label(finder *found)
{
    const lk_buf *text = found->text;
    lk_line *line = &found->line;
    const char *letter = memchr(letters, lk_symbol_fold(text->data[found->at]), LK_SHEET_BLOCKS);
    size_t next = found->at + 1;
    line->number = 0;
    line->good = line->mended = false;
    for (; letter != NULL && next - found->at <= MOST_DIGITS; next++) {
        const char digit = lk_symbol_fold(text->data[next]);
        if (digit < '0' || digit > '9') {
            break;
        }
        line->kind = (lk_block_kind)(letter - letters);
        line->number = (uint16_t)(line->number * 10 + digit - '0');
        size_t end = next + 1;
        take_symbols(line->symbols, LK_TYPED_SYMBOLS, text, &end);
        const lk_line_label label = lk_line_label_of(line->kind, line->number);
        line->good = line->number > 0 && lk_line_passes(&label, line->symbols);
        if (line->good) {
            found->at = end;
            break;
        }
    }
    return next;
}

/* Moves past the symbols that are surely the line's, from `start`, if it can be mended. */
static bool mend(finder *found, size_t start)
{
    size_t end = start;
    const size_t count = take_symbols(found->typed, sizeof found->typed, found->text, &end);
    if (found->slips++ >= MOST_SLIPS || !lk_line_mend(&found->line, found->typed, count)) {
        return false;
    }
    found->at = start;
    take_symbols(found->typed, LK_TYPED_SYMBOLS - 1, found->text, &found->at);
    return true;
}

/* The same for a line with no spaces, whose label is taken to have two digits. */
static bool mend_unspaced(finder *found, size_t start)
{
    const uint8_t *text = found->text->data + start;
    const size_t count = count_to_line_end(text + USUAL_LABEL);
    const uint16_t number = found->line.number;
    found->line.number =
        (uint16_t)((lk_symbol_fold(text[1]) - '0') * 10 + lk_symbol_fold(text[2]) - '0');
    const bool mended = count + 1 >= LK_TYPED_SYMBOLS && count <= LK_TYPED_SYMBOLS + 1 &&
                        found->line.number > 0 && mend(found, start + USUAL_LABEL);
    found->line.number = mended ? found->line.number : number;
    return mended;
}

/* The same, if the symbols after a short word that ends at `start` pass under some label. */
static bool relabel(finder *found, size_t start)
{
    size_t end = start;
    if (count_to_line_end(found->text->data + start) != LK_TYPED_SYMBOLS ||
        found->slips++ >= MOST_SLIPS) {
        return false;
    }
    take_symbols(found->line.symbols, LK_TYPED_SYMBOLS, found->text, &end);
    if (!lk_line_relabel(&found->line)) {
        return false;
    }
    found->at = end;
    return true;
}

static bool has_digit(const uint8_t *word, size_t length)
{
    while (length > 0 && (word[length - 1] < '0' || word[length - 1] > '9')) {
        length--;
    }
    return length > 0;
}

/* Takes a line that starts at the finder's place, or else passes over one word. */
static lk_status take_next(lk_paper_lines *lines, finder *found, lk_error *err)
{
    const uint8_t *text = found->text->data;
    lk_line *line = &found->line;
    const size_t start = found->at;
    const size_t label_end = take_label(found);
    if (line->good) {
        return lk_paper_lines_add(lines, line, err);
    }
    size_t end = start;
    while (lk_is_letter_or_digit(text[end])) {
        end++;
    }
    found->at = end + 1;
    if (label_end - start >= USUAL_LABEL && end - start > USUAL_LABEL &&
        mend_unspaced(found, start)) {
        return lk_paper_lines_add(lines, line, err);
    }
    const bool labelled = line->number > 0 && label_end == end;
    line->typed = labelled ? count_to_line_end(text + end) : 0;
    if (line->typed > 0 && (end - start != LK_GROUP_SYMBOLS || line->typed >= LK_LINE_SYMBOLS)) {
        if (mend(found, end)) {
            return lk_paper_lines_add(lines, line, err);
        }
        if (found->slips <= MOST_SLIPS) {
            LK_TRY(lk_paper_lines_add(lines, line, err));
        }
    }
    const bool is_short = end - start <= MOST_DIGITS && has_digit(text + start, end - start);
    return is_short && relabel(found, end) ? lk_paper_lines_add(lines, line, err) : LK_OK;
}

lk_status lk_paper_lines_find(lk_paper_lines *lines, const lk_buf *text, size_t *slips,
                              lk_error *err)
{
    LK_CLEANUP(wipe_finder) finder found = {.text = text, .slips = *slips};
    while (found.at < text->length) {
        LK_TRY(take_next(lines, &found, err));
    }
    *slips = found.slips;
    return LK_OK;
}

lk_status lk_paper_lines_add(lk_paper_lines *lines, const lk_line *line, lk_error *err)
{
    LK_TRY(LK_GROW(lines->items, lines->count + 1, err));
    lines->items[lines->count++] = *line;
    lines->good_count += line->good;
    return LK_OK;
}

void lk_paper_lines_free(lk_paper_lines *lines)
{
    lk_free(lines->items);
    *lines = (lk_paper_lines){0};
}
