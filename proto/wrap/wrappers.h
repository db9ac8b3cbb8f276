/*
 * The wrappers that lk_peel knows. Each reader takes a text from lk_text_decode, works in linear
 * time, and gives the parts that it finds inside, or none if the text is not of its kind.
 */
#ifndef LK_PROTO_WRAP_WRAPPERS_H
#define LK_PROTO_WRAP_WRAPPERS_H

#include <string.h>

#include "core/base/buffer.h"

typedef struct lk_parts lk_parts;

struct lk_parts {
    /* Takes the part, and leaves its buffer empty. */
    lk_status (*give)(lk_parts *parts, lk_buf *part);
};

typedef lk_status lk_wrapper(lk_parts *parts, const char *text, size_t length);

lk_wrapper lk_peel_mail;
lk_wrapper lk_peel_soft_breaks; /* quoted-printable with no header, known by its line ends... */
lk_wrapper lk_peel_quoted;      /* ...or by its escapes */
lk_wrapper lk_peel_rtf;
lk_wrapper lk_peel_json;    /* a text that starts as JSON does... */
lk_wrapper lk_peel_escapes; /* ...or has its escapes anywhere */
lk_wrapper lk_peel_terminal;
lk_wrapper lk_peel_markup;
lk_wrapper lk_peel_base64;
lk_wrapper lk_peel_columns;
lk_wrapper lk_peel_pages; /* gives guesses, which hold no further wrapper */

/* Without its line feed. */
typedef struct {
    const char *start;
    const char *end;
} lk_text_line;

/* Takes the line at `*at`, and moves to the next. */
static inline lk_text_line lk_take_line(const char **at, const char *end)
{
    const char *feed = memchr(*at, '\n', (size_t)(end - *at));
    const lk_text_line line = {*at, feed != NULL ? feed : end};
    *at = feed != NULL ? feed + 1 : end;
    return line;
}

static inline size_t lk_line_length(lk_text_line line)
{
    return (size_t)(line.end - line.start);
}

static inline bool lk_line_has(lk_text_line line, const char *words)
{
    return memmem(line.start, lk_line_length(line), words, strlen(words)) != NULL;
}

static inline bool lk_is_one_of(char c, const char *characters)
{
    return c != '\0' && strchr(characters, c) != NULL;
}

static inline bool lk_is_ascii_letter(char c)
{
    return ((unsigned char)c | 0x20U) - 'a' < 26;
}

static inline bool lk_is_ascii_digit(char c)
{
    return c >= '0' && c <= '9';
}

/* Of either alphabet, and without branches, since it may be secret. */
static inline bool lk_is_base64_digit(char c)
{
    return ((unsigned)lk_is_ascii_letter(c) | (unsigned)((unsigned char)c - (unsigned)'/' < 11) |
            (unsigned)(c == '+') | (unsigned)(c == '-') | (unsigned)(c == '_')) != 0;
}

/* Without indentation, a mail's quoting and blanks at the end. */
lk_text_line lk_line_trim(lk_text_line line);

/* The value of exactly `count` hexadecimal digits, or -1. It stops at a NUL. */
int32_t lk_hex_value(const char *text, size_t count);

/* Appends the character, unless it is none. */
void lk_add_character(lk_buf *out, long character);

#endif
