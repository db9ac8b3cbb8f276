#include "proto/square/text.h"

#include <stdio.h>
#include <string.h>

#include "core/base/limits.h"
#include "proto/square/symbols.h"

static bool row_is_blank(const lk_grid *grid, size_t row)
{
    return lk_grid_count(grid, row, LK_CELL_BLANK) == grid->rows[row].count;
}

static size_t width_of(const lk_grid *grid)
{
    size_t width = 0;
    for (size_t row = 0; row < grid->row_count; row++) {
        width = grid->rows[row].count > width ? grid->rows[row].count : width;
    }
    return width;
}

static void drop_first_rows(lk_grid *grid, size_t count)
{
    grid->row_count -= count;
    memmove(grid->rows, grid->rows + count, grid->row_count * sizeof *grid->rows);
}

/* Drops the lines with words above the square, and returns the number of the last, or 0. */
static size_t drop_titles(lk_grid *grid)
{
    size_t titles = 0;
    for (size_t row = 0; row < grid->row_count; row++) {
        if (lk_grid_count(grid, row, LK_CELL_WORD) > 0) {
            titles = row + 1;
        } else if (!row_is_blank(grid, row)) {
            break;
        }
    }
    if (titles == 0) {
        return 0;
    }
    const size_t line = grid->rows[titles - 1].line;
    drop_first_rows(grid, titles);
    return line;
}

/* Whether the first row, or the first column, counts up from 0, 1 or A. */
static bool is_numbering(const lk_grid *grid, bool across, size_t length)
{
    const int32_t start = lk_grid_cell(grid, 0, 0);
    bool counts = start == 0 || start == 1 || start == LK_CELL_LETTER ||
                  start == LK_CELL_LETTER + LK_ALPHABET;
    for (size_t i = 1; i < length && counts; i++) {
        counts =
            (across ? lk_grid_cell(grid, 0, i) : lk_grid_cell(grid, i, 0)) == start + (int32_t)i;
    }
    return counts;
}

/* Drops a first line that gives the order or numbers the columns, and the numbers of the rows. */
static void drop_numbering(lk_grid *grid, bool titled)
{
    const size_t width = width_of(grid);
    if (grid->row_count == width + 1) {
        const bool gives_order =
            grid->rows[0].count == 1 && lk_grid_cell(grid, 0, 0) == (int32_t)width;
        if (gives_order || is_numbering(grid, true, width)) {
            drop_first_rows(grid, 1);
        }
    } else if (titled && width == grid->row_count + 1 &&
               is_numbering(grid, false, grid->row_count)) {
        for (size_t row = 0; row < grid->row_count; row++) {
            grid->rows[row].first++;
            grid->rows[row].count--;
        }
    }
}

/* Drops the blank rows and columns around a square that reaches all four of its own edges. */
static bool drop_margins(lk_grid *grid)
{
    size_t left = SIZE_MAX;
    size_t right = 0;
    size_t filled_rows = 0;
    for (size_t row = 0; row < grid->row_count; row++) {
        filled_rows += !row_is_blank(grid, row);
        for (size_t column = 0; column < grid->rows[row].count; column++) {
            if (lk_grid_cell(grid, row, column) != LK_CELL_BLANK) {
                left = column < left ? column : left;
                right = column >= right ? column + 1 : right;
            }
        }
    }
    /* With blanks inside it too, nothing tells a margin from an empty row of the square. */
    bool solid = filled_rows > 0 && filled_rows == right - left;
    for (size_t row = 0; row < grid->row_count && solid; row++) {
        const size_t filled = grid->rows[row].count - lk_grid_count(grid, row, LK_CELL_BLANK);
        solid = filled == 0 || filled == filled_rows;
    }
    if (!solid) {
        return false;
    }
    size_t kept = 0;
    for (size_t row = 0; row < grid->row_count; row++) {
        if (!row_is_blank(grid, row)) {
            const lk_grid_row old = grid->rows[row];
            grid->rows[kept++] = (lk_grid_row){old.line, old.first + left, filled_rows};
        }
    }
    grid->row_count = kept;
    return true;
}

/* Drops a separator at the end of every row, or a table's border on both sides. */
static void drop_borders(lk_grid *grid)
{
    const size_t order = grid->row_count;
    const size_t width = width_of(grid);
    bool bordered = width == order + 1 || width == order + 2;
    const size_t left = width == order + 2;
    for (size_t row = 0; row < order && bordered; row++) {
        bordered = grid->rows[row].count >= order + left &&
                   lk_grid_cell(grid, row, width - 1) == LK_CELL_BLANK &&
                   (left == 0 || lk_grid_cell(grid, row, 0) == LK_CELL_BLANK);
    }
    for (size_t row = 0; row < order && bordered; row++) {
        grid->rows[row].first += left;
        grid->rows[row].count = order;
    }
}

static lk_status check_shape(const lk_grid *grid, size_t title, lk_error *err)
{
    const size_t order = grid->row_count;
    if (order == 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "found no square: write one row a line, with numbers for the symbols and . "
                       "for an empty cell");
    }
    bool blanks = false;
    bool blank_row = false;
    for (size_t row = 0; row < order; row++) {
        blank_row = blank_row || row_is_blank(grid, row);
        blanks = blanks || lk_grid_count(grid, row, LK_CELL_BLANK) > 0;
        LK_TRY(lk_grid_check_words(grid, row, err));
    }
    if (blank_row && order > width_of(grid)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "ambiguous: there are %zu rows of %zu cells, and a blank row could be a "
                       "margin or part of the square. Remove those that are not part of it",
                       order, width_of(grid));
    }
    for (size_t row = 0; row < order; row++) {
        const size_t count = grid->rows[row].count;
        if (count > order || (count < order && !(grid->sparse && blanks))) {
            char note[80] = "";
            if (title > 0) {
                snprintf(note, sizeof note, " (line %zu has words, so it is a title)", title);
            }
            return LK_FAIL(err, LK_E_INPUT,
                           "not a square: it has %zu row%s%s, but row %zu (line %zu) has %zu "
                           "cell%s. Write every row in full, with . for an empty cell",
                           order, order == 1 ? "" : "s", note, row + 1, grid->rows[row].line, count,
                           count == 1 ? "" : "s");
        }
    }
    return LK_OK;
}

lk_status lk_square_shape(lk_grid *grid, const char *text, lk_grid_style style, lk_error *err)
{
    LK_TRY(lk_grid_read(grid, text, style, err));
    const size_t title = drop_titles(grid);
    if (grid->row_count != width_of(grid) && !drop_margins(grid)) {
        drop_borders(grid);
        drop_numbering(grid, title > 0);
    }
    return check_shape(grid, title, err);
}

/* If no style gives a square, the first one's message stands. */
static lk_status read_any_style(lk_grid *grid, const char *text, lk_error *err)
{
    static const lk_grid_style fallbacks[] = {{.cut = LK_GRID_ALIGNED}, {.cut = LK_GRID_COMPACT}};
    const lk_status first =
        lk_square_shape(grid, text, (lk_grid_style){.cut = LK_GRID_FIELDS}, err);
    for (size_t i = 0; i < LK_COUNT(fallbacks) && first == LK_E_INPUT; i++) {
        lk_grid_free(grid);
        const lk_status again = lk_square_shape(grid, text, fallbacks[i], NULL);
        if (again == LK_OK || again == LK_E_MEMORY) {
            return again == LK_OK ? LK_OK : LK_NO_MEMORY(err);
        }
    }
    return first;
}

lk_status lk_square_parse(lk_square *square, const char *text, bool *from_zero, lk_error *err)
{
    *square = (lk_square){0};
    LK_AUTO(lk_grid) grid = {0};
    LK_AUTO(lk_square) read = {0};
    lk_notation notation;
    LK_TRY(read_any_style(&grid, text, err));
    LK_TRY(lk_square_of_grid(&read, &grid, &notation, err));
    if (from_zero != NULL) {
        *from_zero = notation.from_zero;
    }
    *square = LK_TAKE(read);
    return LK_OK;
}

void lk_square_print(lk_buf *out, const lk_square *square)
{
    const int width = 1 + (square->order > 9) + (square->order > 99);
    for (size_t cell = 0; cell < lk_square_size(square); cell++) {
        if (square->cells[cell] == LK_EMPTY) {
            lk_buf_printf(out, "%*s", width, ".");
        } else {
            lk_buf_printf(out, "%*d", width, square->cells[cell] + 1);
        }
        lk_buf_add_byte(out, (cell + 1) % square->order == 0 ? '\n' : ' ');
    }
}
