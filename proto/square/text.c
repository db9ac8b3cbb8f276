#include "proto/square/text.h"

#include <stdio.h>
#include <string.h>

#include "core/base/limits.h"
#include "proto/square/grid.h"

/* Past its end a row is blank. */
static int32_t cell_at(const lk_grid *grid, size_t row, size_t column)
{
    const lk_grid_row *cells = &grid->rows[row];
    return column < cells->count ? grid->cells[cells->first + column] : LK_CELL_BLANK;
}

static size_t count_in_row(const lk_grid *grid, size_t row, int32_t cell)
{
    size_t count = 0;
    for (size_t column = 0; column < grid->rows[row].count; column++) {
        count += cell_at(grid, row, column) == cell;
    }
    return count;
}

static bool row_is_blank(const lk_grid *grid, size_t row)
{
    return count_in_row(grid, row, LK_CELL_BLANK) == grid->rows[row].count;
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
        if (count_in_row(grid, row, LK_CELL_WORD) > 0) {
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

/* Whether the first row, or the first column, counts up from 0 or 1. */
static bool is_numbering(const lk_grid *grid, bool across, size_t length)
{
    const int32_t start = cell_at(grid, 0, 0);
    bool counts = start == 0 || start == 1;
    for (size_t i = 1; i < length && counts; i++) {
        counts = (across ? cell_at(grid, 0, i) : cell_at(grid, i, 0)) == start + (int32_t)i;
    }
    return counts;
}

/* Drops a first line that gives the order or numbers the columns, and the numbers of the rows. */
static void drop_numbering(lk_grid *grid, bool titled)
{
    const size_t width = width_of(grid);
    if (grid->row_count == width + 1) {
        const bool gives_order = grid->rows[0].count == 1 && cell_at(grid, 0, 0) == (int32_t)width;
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
            if (cell_at(grid, row, column) != LK_CELL_BLANK) {
                left = column < left ? column : left;
                right = column >= right ? column + 1 : right;
            }
        }
    }
    /* With blanks inside it too, nothing tells a margin from an empty row of the square. */
    bool solid = filled_rows > 0 && filled_rows == right - left;
    for (size_t row = 0; row < grid->row_count && solid; row++) {
        const size_t filled = grid->rows[row].count - count_in_row(grid, row, LK_CELL_BLANK);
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
                   cell_at(grid, row, width - 1) == LK_CELL_BLANK &&
                   (left == 0 || cell_at(grid, row, 0) == LK_CELL_BLANK);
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
        blanks = blanks || count_in_row(grid, row, LK_CELL_BLANK) > 0;
        if (count_in_row(grid, row, LK_CELL_WORD) > 0) {
            return LK_FAIL(err, LK_E_INPUT,
                           "line %zu has a cell that is neither a number nor . for an empty cell",
                           grid->rows[row].line);
        }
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

static lk_status read_shape(lk_grid *grid, const char *text, lk_grid_style style, lk_error *err)
{
    LK_TRY(lk_grid_read(grid, text, style, err));
    const size_t title = drop_titles(grid);
    if (grid->row_count != width_of(grid) && !drop_margins(grid)) {
        drop_borders(grid);
        drop_numbering(grid, title > 0);
    }
    return check_shape(grid, title, err);
}

/* 0 is a symbol unless the symbol n occurs or 0 repeats in a row or a column. */
static lk_status zero_is_symbol(bool *is_symbol, const lk_grid *grid, lk_error *err)
{
    const size_t order = grid->row_count;
    bool in_column[LK_MAX_ORDER] = {false};
    bool zero = false;
    bool top = false;
    bool marked = false;
    size_t repeat = 0;
    for (size_t row = 0; row < order; row++) {
        bool in_row = false;
        for (size_t column = 0; column < order; column++) {
            const int32_t cell = cell_at(grid, row, column);
            top = top || cell == (int32_t)order;
            marked = marked || cell < 0;
            if (cell == 0) {
                repeat = repeat == 0 && (in_row || in_column[column]) ? row + 1 : repeat;
                zero = in_row = in_column[column] = true;
            }
        }
    }
    *is_symbol = zero && !top && repeat == 0;
    if (marked && repeat > 0 && !top) {
        return LK_FAIL(err, LK_E_INPUT,
                       "0 is ambiguous: other cells are marked as empty, so it seems to be a "
                       "symbol, but it repeats in line %zu. Write . for every empty cell",
                       grid->rows[repeat - 1].line);
    }
    return LK_OK;
}

static lk_status fill(lk_square *square, const lk_grid *grid, bool *from_zero, lk_error *err)
{
    const size_t order = grid->row_count;
    LK_TRY(lk_square_init(square, order, err));
    LK_TRY(zero_is_symbol(from_zero, grid, err));
    for (size_t cell = 0; cell < order * order; cell++) {
        const int32_t value = cell_at(grid, cell / order, cell % order);
        const int32_t symbol = *from_zero ? value : value - 1;
        if (symbol >= 0) {
            square->cells[cell] = (uint16_t)(symbol < LK_MAX_ORDER ? symbol : LK_MAX_ORDER);
        }
    }
    return lk_square_check(square, false, err);
}

/* If no style gives a square, the first one's message stands. */
static lk_status read_any_style(lk_grid *grid, const char *text, lk_error *err)
{
    static const lk_grid_style fallbacks[] = {LK_GRID_ALIGNED, LK_GRID_COMPACT};
    const lk_status first = read_shape(grid, text, LK_GRID_FIELDS, err);
    for (size_t i = 0; i < LK_COUNT(fallbacks) && first == LK_E_INPUT; i++) {
        lk_grid_free(grid);
        const lk_status again = read_shape(grid, text, fallbacks[i], NULL);
        if (again == LK_OK || again == LK_E_MEMORY) {
            return again == LK_OK ? LK_OK : LK_NO_MEMORY(err);
        }
    }
    return first;
}

lk_status lk_square_parse(lk_square *square, const char *text, bool *from_zero, lk_error *err)
{
    bool unasked = false;
    from_zero = from_zero != NULL ? from_zero : &unasked;
    *from_zero = false;
    *square = (lk_square){0};
    LK_AUTO(lk_grid) grid = {0};
    LK_TRY(read_any_style(&grid, text, err));
    const lk_status status = fill(square, &grid, from_zero, err);
    if (status != LK_OK) {
        lk_square_free(square);
    }
    return status;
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
