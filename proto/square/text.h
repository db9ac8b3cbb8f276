/* Squares as text: read in the forms that people keep them in, written in one. */
#ifndef LK_PROTO_SQUARE_TEXT_H
#define LK_PROTO_SQUARE_TEXT_H

#include "core/base/buffer.h"
#include "core/latin/square.h"
#include "proto/square/grid.h"

/*
 * Reads a partial Latin square from UTF-8 text, as rows of numbers; list.h has other forms. Sets
 * `*from_zero`, unless it is NULL, if the text counts its symbols from 0. LK_E_INPUT names the line
 * and the cause but quotes nothing, since the square may be secret. Free it with lk_square_free.
 */
LK_MUST lk_status lk_square_parse(lk_square *square, const char *text, bool *from_zero,
                                  lk_error *err);

/* Reads a grid and leaves only the rows and columns of one square. Free it even on failure. */
LK_MUST lk_status lk_square_shape(lk_grid *grid, const char *text, lk_grid_style style,
                                  lk_error *err);

/* One row a line, in aligned columns, with `.` for an empty cell. */
void lk_square_print(lk_buf *out, const lk_square *square);

#endif
