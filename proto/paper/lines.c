#include "proto/paper/lines.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    MOST_DIGITS = 4,
    MOST_SLIPS = 1000,  /* later ones are not kept, and so are reported as missing lines */
    LONGEST_LINE = 400, /* bytes searched for a line's symbols, however they are spaced */
    NEARBY_LINES = 3
};

static const char letters[LK_SHEET_BLOCKS] = {'S', 'M', 'E'};

lk_line_label lk_line_label_of(lk_block_kind kind, size_t number)
{
    lk_line_label label;
    snprintf(label.text, sizeof label.text, "%c%02u", letters[kind], (unsigned)(uint16_t)number);
    return label;
}

static lk_check check_as(const lk_line *line, size_t number)
{
    return lk_check_of(lk_line_label_of(line->kind, number).text, line->symbols, LK_LINE_SYMBOLS);
}

static bool passes_as(const lk_line *line, size_t number)
{
    return memcmp(check_as(line, number).text, line->symbols + LK_LINE_SYMBOLS, LK_CHECK_SYMBOLS) ==
           0;
}

void lk_line_make(lk_line *line, const lk_sheet *sheet, lk_block_kind kind, size_t number)
{
    size_t before = number - 1;
    for (lk_block_kind earlier = 0; earlier < kind; earlier++) {
        before += sheet->lines[earlier];
    }
    *line = (lk_line){.kind = kind, .number = (uint16_t)number, .good = true};
    memcpy(line->symbols, sheet->symbols.data + before * LK_LINE_SYMBOLS, LK_LINE_SYMBOLS);
    memcpy(line->symbols + LK_LINE_SYMBOLS, check_as(line, number).text, LK_CHECK_SYMBOLS);
}

/* Fills the line with the symbols from `at` on, whatever parts them, and returns their end. */
static size_t take_symbols(lk_line *line, const lk_buf *text, size_t at)
{
    const size_t end = text->length - at < LONGEST_LINE ? text->length : at + LONGEST_LINE;
    memset(line->symbols, 0, sizeof line->symbols);
    for (size_t count = 0; at < end && count < LK_TYPED_SYMBOLS; at++) {
        line->symbols[count] = lk_symbol_fold(text->data[at]);
        count += line->symbols[count] != '\0';
    }
    return at;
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
 * Whether a line starts at `*at`; if so, moves past what is surely part of it. The check decides
 * where the number ends, so no space is needed. A slip is known by its label standing alone.
 */
static bool take_line(lk_line *line, const lk_buf *text, size_t *at)
{
    const char *letter = memchr(letters, lk_symbol_fold(text->data[*at]), sizeof letters);
    if (letter == NULL) {
        return false;
    }
    *line = (lk_line){.kind = (lk_block_kind)(letter - letters)};
    size_t next = *at + 1;
    for (; next - *at <= MOST_DIGITS; next++) {
        const char digit = lk_symbol_fold(text->data[next]);
        if (digit < '0' || digit > '9') {
            break;
        }
        line->number = (uint16_t)(line->number * 10 + digit - '0');
        const size_t end = take_symbols(line, text, next + 1);
        if (line->number > 0 && passes_as(line, line->number)) {
            line->good = true;
            *at = end;
            return true;
        }
    }
    if (line->number == 0 || lk_is_letter_or_digit(text->data[next])) {
        return false;
    }
    line->typed = count_to_line_end(text->data + next);
    const bool is_group = next - *at == LK_GROUP_SYMBOLS && line->typed < LK_LINE_SYMBOLS;
    if (is_group || line->typed == 0) {
        return false;
    }
    *at = next;
    return true;
}

static void wipe_line(lk_line *line)
{
    sodium_memzero(line, sizeof *line);
}

lk_status lk_paper_lines_find(lk_paper_lines *lines, const lk_buf *text, lk_error *err)
{
    LK_CLEANUP(wipe_line) lk_line line;
    for (size_t at = 0; at < text->length;) {
        if (!take_line(&line, text, &at)) {
            while (lk_is_letter_or_digit(text->data[at++])) {
            }
        } else if (line.good || lines->count - lines->good_count < MOST_SLIPS) {
            LK_TRY(LK_GROW(lines->items, lines->count + 1, err));
            lines->items[lines->count++] = line;
            lines->good_count += line.good;
        }
    }
    return LK_OK;
}

static void swap(char *pair)
{
    const char first = pair[0];
    pair[0] = pair[1];
    pair[1] = first;
}

/* Whether changing the symbol at `at`, or swapping it with the next, would pass the check. */
static bool is_mended_at(lk_line *line, size_t at)
{
    const char typed = line->symbols[at];
    bool mended = false;
    for (const char *symbol = LK_SYMBOLS; *symbol != '\0' && !mended; symbol++) {
        line->symbols[at] = *symbol;
        mended = passes_as(line, line->number);
    }
    line->symbols[at] = typed;
    if (!mended && at + 1 < LK_TYPED_SYMBOLS) {
        swap(line->symbols + at);
        mended = passes_as(line, line->number);
        swap(line->symbols + at);
    }
    return mended;
}

void lk_line_diagnose(lk_error *words, const lk_line *line)
{
    const size_t first = line->number > NEARBY_LINES ? (size_t)line->number - NEARBY_LINES : 1;
    for (size_t other = first; other <= (size_t)line->number + NEARBY_LINES; other++) {
        if (passes_as(line, other)) {
            lk_error_set(words, LK_E_SHARE, "has the text of line %s",
                         lk_line_label_of(line->kind, other).text);
            return;
        }
    }
    lk_line trial = *line;
    size_t at = 0;
    while (at < LK_TYPED_SYMBOLS && !is_mended_at(&trial, at)) {
        at++;
    }
    sodium_memzero(&trial, sizeof trial);
    if (line->typed != LK_TYPED_SYMBOLS && line->typed < LK_TYPED_SYMBOLS + LK_LINE_SYMBOLS) {
        lk_error_set(words, LK_E_SHARE, "has %u characters after its number, not %d", line->typed,
                     LK_TYPED_SYMBOLS);
    } else if (at < LK_TYPED_SYMBOLS) {
        lk_error_set(words, LK_E_SHARE, "has a slip in group %zu", at / LK_GROUP_SYMBOLS + 1);
    } else {
        lk_error_set(words, LK_E_SHARE, "does not match its check");
    }
}

void lk_paper_lines_free(lk_paper_lines *lines)
{
    lk_free(lines->items);
    *lines = (lk_paper_lines){0};
}
