#include "proto/kit/find.h"

#include <sodium.h>
#include <string.h>
#include <strings.h>

#include "proto/paper/symbols.h"

enum {
    SHORTEST = LK_CARD_SYMBOLS - 1, /* that can be mended */
    LONGEST = LK_CARD_SYMBOLS + 1,
    LEAST_TYPED = 20, /* for anything to be called a card */
    LEAST_GROUPS = 5,
    LEAST_DIGITS = 2 /* which all but 6 cards in a million have, and little prose */
};

/* A run of letters, digits and question marks, and the gap before it. */
typedef struct {
    size_t start;
    size_t length; /* 0 at the end of the text */
    size_t line_ends;
    bool after_colon;
} word;

static bool is_typed(uint8_t c)
{
    return lk_is_letter_or_digit(c) || c == '?';
}

static word word_from(const lk_buf *text, size_t at)
{
    const uint8_t *data = text->data;
    word next = {.line_ends = at == 0};
    for (; at < text->length && !is_typed(data[at]); at++) {
        /* A line end may have been copied out of a JSON string. */
        const bool escaped = data[at] == '\\' && (data[at + 1] == 'n' || data[at + 1] == 'r');
        at += escaped;
        next.line_ends += data[at] == '\n' || data[at] == 'n';
        next.after_colon |= data[at] == ':' && (at == 0 || data[at - 1] != '\\');
    }
    next.start = at;
    while (at < text->length && is_typed(data[at])) {
        at++;
    }
    next.length = at - next.start;
    return next;
}

static word word_after(const lk_buf *text, word last)
{
    return word_from(text, last.start + last.length);
}

static bool is_word(const lk_buf *text, word one, const char *wanted)
{
    return one.length == strlen(wanted) &&
           strncasecmp(lk_buf_text(text) + one.start, wanted, one.length) == 0;
}

/* U is no symbol, so it is a slip whose place is known. */
static void take_word(lk_typed_card *typed, const lk_buf *text, word one)
{
    for (size_t i = 0; i < one.length; i++) {
        const char symbol = lk_symbol_fold(text->data[one.start + i]);
        typed->symbols[typed->length++] = (char)(symbol == '\0' || symbol == 'U' ? '?' : symbol);
    }
}

/* Whether the words from `first` on are an exact card. Moves `*end` past those that it took. */
static bool take_exact(lk_typed_card *typed, const lk_buf *text, word first, size_t *end)
{
    typed->length = 0;
    for (word one = first; one.length > 0 && typed->length + one.length <= LK_CARD_SYMBOLS;
         one = word_after(text, one)) {
        take_word(typed, text, one);
        *end = one.start + one.length;
    }
    return lk_card_is_exact(typed);
}

/* Tells a card from a hash in hexadecimal, and from prose, whose I, L and O are no digits. */
static bool looks_random(const lk_found_card *found, const lk_buf *text, size_t start)
{
    const lk_typed_card *typed = &found->typed;
    size_t digits = 0;
    size_t past_hex = 0;
    for (size_t at = start; at < found->end; at++) {
        digits += text->data[at] == '?' || (text->data[at] >= '0' && text->data[at] <= '9');
    }
    for (size_t i = 0; i < typed->length; i++) {
        past_hex += typed->symbols[i] > 'F';
    }
    return digits >= LEAST_DIGITS && past_hex > 0;
}

/* Whether the word goes on with a card that has slips. */
static bool continues(const lk_found_card *found, word next)
{
    if (next.length == 0 || next.line_ends > 1 || next.after_colon) {
        return false;
    }
    const size_t length = found->typed.length;
    if (next.line_ends > 0) {
        return length < SHORTEST || length + next.length <= LK_CARD_SYMBOLS;
    }
    /* Without a label, only the end of its line shows where it ends. */
    return !found->labelled || length < SHORTEST || length + next.length <= LONGEST;
}

/* As take_exact, for a card with slips, which only its place and shape give away. */
static bool take_slipped(lk_found_card *found, const lk_buf *text, word label, word first)
{
    lk_typed_card *typed = &found->typed;
    typed->length = 0;
    size_t groups = 0;
    word one = first;
    for (bool more = true; more && typed->length + one.length <= LK_MOST_TYPED;) {
        take_word(typed, text, one);
        groups += one.length == LK_CARD_GROUP;
        found->end = one.start + one.length;
        one = word_after(text, one);
        more = continues(found, one);
    }
    found->alone = one.length == 0 && found->alone;
    found->grouped = groups >= LEAST_GROUPS;
    found->one_word = typed->length == first.length;
    /* A mail may have joined the label to the line before, but prose has such words too. */
    found->labelled = found->labelled && (label.line_ends > 0 || found->grouped);
    const bool fills_lines = one.length == 0 || one.line_ends > 0;
    const bool fits = typed->length >= SHORTEST && typed->length <= LONGEST;
    return typed->length >= LEAST_TYPED && looks_random(found, text, first.start) &&
           (found->labelled || found->alone || (fills_lines && fits));
}

/* Where to go on after this word: at the END of a block that it begins. No block has a colon. */
static size_t skip(const lk_buf *text, word one)
{
    const char *all = lk_buf_text(text);
    const size_t end = one.start + one.length;
    if (one.length != strlen("BEGIN") || memcmp(all + one.start, "BEGIN", one.length) != 0) {
        return end;
    }
    for (size_t at = end; all[at] == ' '; at += 1 + strcspn(all + at + 1, " :")) {
        if (memcmp(all + at - strlen("END"), "END", strlen("END")) == 0) {
            return at;
        }
        if (at > end && memcmp(all + at - one.length, "BEGIN", one.length) == 0) {
            break;
        }
    }
    return end;
}

bool lk_card_next(lk_found_card *found, const lk_buf *text, size_t *at)
{
    word last = {0};
    for (word one = word_from(text, *at); one.length > 0; one = word_from(text, *at)) {
        const bool starts_line = one.line_ends > 0 || one.after_colon;
        if (starts_line || one.length == LK_CARD_GROUP || one.length == LK_CARD_SYMBOLS) {
            found->labelled = one.after_colon && is_word(text, last, "card");
            found->alone = *at == 0;
            found->exact = take_exact(&found->typed, text, one, &found->end);
            if (found->exact || (starts_line && take_slipped(found, text, last, one))) {
                *at = one.start + one.length;
                return true;
            }
        }
        last = one;
        *at = skip(text, one);
    }
    return false;
}

void lk_found_card_free(lk_found_card *found)
{
    sodium_memzero(found, sizeof *found);
}
