/* The lines that a person types: `S07`, eight groups of five symbols, and a check. */
#ifndef LK_PROTO_PAPER_LINES_H
#define LK_PROTO_PAPER_LINES_H

#include "proto/paper/sheet.h"
#include "proto/paper/symbols.h"

enum {
    LK_GROUP_SYMBOLS = 5,
    LK_TYPED_SYMBOLS = LK_LINE_SYMBOLS + LK_CHECK_SYMBOLS
};

typedef struct {
    char text[8];
} lk_line_label;

/* Secret. */
typedef struct {
    lk_block_kind kind;
    uint16_t number;                /* from 1 */
    bool good;                      /* it matches its check */
    uint8_t typed;                  /* of a slip: how many symbols stood on its line */
    char symbols[LK_TYPED_SYMBOLS]; /* the check last; no NUL */
} lk_line;

lk_line_label lk_line_label_of(lk_block_kind kind, size_t number);

/* Line `number` of one of the sheet's blocks. Wipe it after use. */
void lk_line_make(lk_line *line, const lk_sheet *sheet, lk_block_kind kind, size_t number);

/* In the order of the text. Start from {0}, and free it even on failure. */
typedef struct {
    lk_line *items;
    size_t count;
    size_t good_count;
} lk_paper_lines;

/* Finds the good lines of a decoded text, and what looks like a line with a slip. */
LK_MUST lk_status lk_paper_lines_find(lk_paper_lines *lines, const lk_buf *text, lk_error *err);

void lk_paper_lines_free(lk_paper_lines *lines);

/* Where a line that is not good went wrong, to follow "line S07 ". It quotes no symbol. */
void lk_line_diagnose(lk_error *words, const lk_line *line);

#endif
