/* LaTeX's arrays, tabulars and matrices, rewritten as rows in brackets. */
#ifndef LK_PROTO_SQUARE_LATEX_H
#define LK_PROTO_SQUARE_LATEX_H

#include "core/base/buffer.h"

/* Leaves `rows` empty if the text holds no table. Each row ends on the line where it did. */
LK_MUST lk_status lk_latex_rows(lk_buf *rows, const char *text, lk_error *err);

#endif
