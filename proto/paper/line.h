/* A line that a person types: `S07`, eight groups of five symbols, and a check. */
#ifndef LK_PROTO_PAPER_LINE_H
#define LK_PROTO_PAPER_LINE_H

#include "proto/paper/sheet.h"
#include "proto/paper/symbols.h"

#define LK_LINE_LETTERS "SME" /* by lk_block_kind */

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
    bool mended;                    /* it does so only after a slip was undone... */
    uint8_t slip_group;             /* ...in this group, from 1, or with 0 in the label */
    uint8_t typed;                  /* of a slip: how many symbols stood on its line */
    char symbols[LK_TYPED_SYMBOLS]; /* the check last; no NUL */
} lk_line;

lk_line_label lk_line_label_of(lk_block_kind kind, size_t number);

/* Line `number` of one of the sheet's blocks. Wipe it after use. */
void lk_line_make(lk_line *line, const lk_sheet *sheet, lk_block_kind kind, size_t number);

/* Whether LK_TYPED_SYMBOLS symbols end with the check that this label gives them. */
bool lk_line_passes(const lk_line_label *label, const char *symbols);

/* Where a line that is not good went wrong, to follow "line S07 ". It quotes no symbol. */
void lk_line_diagnose(lk_error *words, const lk_line *line);

#endif
