/* The characters and tokens of policies and holder lists. Private to core/policy. */
#ifndef LK_POLICY_SCAN_H
#define LK_POLICY_SCAN_H

#include "core/policy/access.h"

typedef enum {
    LK_LEXEME_END,
    LK_LEXEME_WORD,
    LK_LEXEME_QUOTED,
    LK_LEXEME_UNCLOSED, /* a quote without its partner on the line */
    LK_LEXEME_AND,
    LK_LEXEME_OR,
    LK_LEXEME_OF,
    LK_LEXEME_OPEN,
    LK_LEXEME_CLOSE,
    LK_LEXEME_TIMES,
    LK_LEXEME_COMMA,
    LK_LEXEME_SEMICOLON
} lk_lexeme_kind;

typedef struct {
    lk_lexeme_kind kind;
    size_t start; /* byte offsets, quotes included */
    size_t end;
    const char *text; /* without quotes; borrowed */
    size_t length;
} lk_lexeme;

/* What a character starts; LK_LEXEME_WORD for a space too. */
lk_lexeme_kind lk_scan_kind(int32_t point);

/* A line end or a tab; and those or any other space. */
bool lk_scan_is_break(int32_t point);
bool lk_scan_is_space(int32_t point);

/* The first token at or after `from`. */
lk_lexeme lk_scan_lexeme(const char *text, size_t length, size_t from);

/* LK_LEXEME_WORD unless the word is a keyword, in any letter case. */
lk_lexeme_kind lk_scan_keyword(const char *word, size_t length);

/* The start of any bytes, made fit for a message. */
lk_name lk_scan_show(const char *text, size_t length);

/* Puts `what` and the position of the byte at `offset` before the message. */
void lk_scan_locate(lk_error *err, const char *what, const char *text, size_t offset);

#endif
