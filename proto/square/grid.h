/* The first half of reading a square: cutting text into rows of cells, whatever their shape. */
#ifndef LK_PROTO_SQUARE_GRID_H
#define LK_PROTO_SQUARE_GRID_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

/* A cell is a number, or one of these. */
enum {
    LK_CELL_MARK = -1,  /* a sign for an empty cell, such as `.` */
    LK_CELL_BLANK = -2, /* nothing between two separators */
    LK_CELL_WORD = -3,
    LK_CELL_MINUS_ONE = -4,   /* an empty cell too */
    LK_CELL_LETTER = 1 << 20, /* A; the other capitals follow, and then the small letters */
    LK_ALPHABET = 26
};

typedef struct {
    size_t line;
    size_t first; /* index into the grid's cells */
    size_t count;
} lk_grid_row;

typedef struct {
    int32_t *cells;
    size_t cell_count;
    lk_grid_row *rows;
    size_t row_count;
    bool sparse; /* the form may leave out the empty cells at the end of a row */
} lk_grid;

/* How to take what can be taken in two ways. */
typedef enum {
    LK_GRID_FIELDS,  /* each tab ends a cell */
    LK_GRID_ALIGNED, /* tabs only align */
    LK_GRID_COMPACT  /* each character is a cell, as in 132/213/321 */
} lk_grid_cut;

typedef struct {
    lk_grid_cut cut;
    bool letters; /* a single letter is a symbol, and not a word */
    bool many;    /* the text may hold several squares, so a line is never cut into rows */
} lk_grid_style;

/* Free the grid even on failure. */
LK_MUST lk_status lk_grid_read(lk_grid *grid, const char *text, lk_grid_style style, lk_error *err);
void lk_grid_free(lk_grid *grid);

/* Past its end a row is blank. */
int32_t lk_grid_cell(const lk_grid *grid, size_t row, size_t column);

/* How often the row holds this cell. */
size_t lk_grid_count(const lk_grid *grid, size_t row, int32_t cell);

/* LK_E_INPUT, naming the line, if the row holds a word. */
LK_MUST lk_status lk_grid_check_words(const lk_grid *grid, size_t row, lk_error *err);

#endif
