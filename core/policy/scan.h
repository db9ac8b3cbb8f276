/* The characters and tokens of policies and holder lists. Private to core/policy. */
#ifndef LK_POLICY_SCAN_H
#define LK_POLICY_SCAN_H

#include "core/policy/access.h"

typedef enum {
    LK_TOKEN_END,
    LK_TOKEN_WORD,
    LK_TOKEN_QUOTED,
    LK_TOKEN_UNCLOSED, /* a quote without its partner on the line */
    LK_TOKEN_AND,
    LK_TOKEN_OR,
    LK_TOKEN_OF,
    LK_TOKEN_OPEN,
    LK_TOKEN_CLOSE,
    LK_TOKEN_COMMA,
    LK_TOKEN_SEMICOLON
} lk_token_kind;

typedef struct {
    lk_token_kind kind;
    size_t start; /* byte offsets, quotes included */
    size_t end;
    const char *text; /* without quotes; borrowed */
    size_t length;
    bool after_break; /* a new line or a tab precedes it */
} lk_token;

/* The first token at or after `from`. */
lk_token lk_scan_token(const char *text, size_t length, size_t from);

/* LK_TOKEN_WORD unless the word is a keyword, in any letter case. */
lk_token_kind lk_scan_keyword(const char *word, size_t length);

/* The start of any bytes, made fit for a message. */
lk_name lk_scan_show(const char *text, size_t length);

/* Puts `what` and the position of the byte at `offset` before the message. */
void lk_scan_locate(lk_error *err, const char *what, const char *text, size_t offset);

#endif
