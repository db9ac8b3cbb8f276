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
    LK_LEXEME_COMMA,
    LK_LEXEME_SEMICOLON
} lk_lexeme_kind;

typedef struct {
    lk_lexeme_kind kind;
    size_t start; /* byte offsets, quotes included */
    size_t end;
    const char *text; /* without quotes; borrowed */
    size_t length;
    bool after_break; /* a new line or a tab precedes it */
} lk_lexeme;

/* The first token at or after `from`. */
lk_lexeme lk_scan_lexeme(const char *text, size_t length, size_t from);

/* LK_LEXEME_WORD unless the word is a keyword, in any letter case. */
lk_lexeme_kind lk_scan_keyword(const char *word, size_t length);

/* The start of any bytes, made fit for a message. */
lk_name lk_scan_show(const char *text, size_t length);

/* Puts `what` and the position of the byte at `offset` before the message. */
void lk_scan_locate(lk_error *err, const char *what, const char *text, size_t offset);

#endif
