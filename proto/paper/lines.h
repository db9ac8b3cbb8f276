/* Finds typed lines in a text. */
#ifndef LK_PROTO_PAPER_LINES_H
#define LK_PROTO_PAPER_LINES_H

#include "proto/paper/line.h"

/* In the order of the text. Start from {0}, and free it even on failure. */
typedef struct {
    lk_line *items;
    size_t count;
    size_t good_count;
} lk_paper_lines;

/*
 * Finds a decoded text's good lines, mends those with one slip, and keeps those with more. `*slips`
 * counts the searches, which are slow, so that the texts of one file can share a limit.
 */
LK_MUST lk_status lk_paper_lines_find(lk_paper_lines *lines, const lk_buf *text, size_t *slips,
                                      lk_error *err);

LK_MUST lk_status lk_paper_lines_add(lk_paper_lines *lines, const lk_line *line, lk_error *err);

void lk_paper_lines_free(lk_paper_lines *lines);

#endif
