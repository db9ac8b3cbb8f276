/*
 * A text that is not one square of numbers is read in every style, with letters and without. The
 * reading that finds most squares stands, with its error if it has one: no square is passed over.
 */
#include "proto/square/list.h"

#include "core/base/limits.h"
#include "proto/square/latex.h"
#include "proto/square/text.h"

enum {
    /* A reading's merit: for symbols in no shape, for cells that make a square, and for a good one.
     */
    MISSHAPEN = 1,
    SHAPED = 2,
    LATIN = 3,
    /* With this many symbols, a line with words may be a mistyped square of order 3 or more. */
    TITLE_SYMBOLS = 8
};

typedef struct {
    lk_square_list list;
    lk_notation notation;
    size_t merit;
    lk_error failure; /* the first */
} reading;

static void reading_free(reading *tried)
{
    lk_square_list_free(&tried->list);
}

static lk_status add_square(reading *into, const lk_grid *grid, bool full, lk_error *err)
{
    LK_AUTO(lk_square) square = {0};
    lk_notation notation;
    LK_TRY(lk_square_of_grid(&square, grid, &notation, err));
    LK_TRY(lk_square_check(&square, full, err));
    into->notation.from_zero |= notation.from_zero;
    into->notation.letters |= notation.letters;
    into->merit += square.order > 1 ? LATIN : 0;
    return lk_square_list_add(&into->list, &square, err);
}

static bool has_numbers(const lk_grid *grid)
{
    bool found = false;
    for (size_t row = 0; row < grid->row_count; row++) {
        for (size_t column = 0; column < grid->rows[row].count; column++) {
            const int32_t cell = lk_grid_cell(grid, row, column);
            found = found || (cell >= 0 && cell < LK_CELL_LETTER);
        }
    }
    return found;
}

/* Drops the headings of a full multiplication table. With them it could not be Latin. */
static void drop_headings(lk_grid *grid)
{
    const size_t size = grid->row_count;
    bool headed = size > 2 && lk_grid_cell(grid, 0, 0) < 0;
    for (size_t i = 1; i < size && headed; i++) {
        const int32_t heading = lk_grid_cell(grid, i, 0);
        headed = grid->rows[i].count == size && heading >= 0 &&
                 lk_grid_cell(grid, 0, i) == heading && lk_grid_count(grid, i, heading) == 2;
    }
    for (size_t i = 1; i < size && headed; i++) {
        grid->rows[i - 1] = (lk_grid_row){grid->rows[i].line, grid->rows[i].first + 1, size - 1};
    }
    grid->row_count -= headed;
}

static lk_status read_one(reading *into, const char *text, lk_grid_style style)
{
    LK_AUTO(lk_grid) grid = {0};
    const lk_status shape = lk_square_shape(&grid, text, style, &into->failure);
    if (shape != LK_OK) {
        const bool lettered = style.letters && grid.row_count > 1 && !has_numbers(&grid);
        into->merit = lettered && style.cut == LK_GRID_FIELDS ? MISSHAPEN : 0;
        return shape;
    }
    drop_headings(&grid);
    const lk_status status = add_square(into, &grid, false, &into->failure);
    /* A stray letter among numbers is a slip, which the first reading has named with its line. */
    into->merit += grid.row_count > 1 && (status == LK_OK || !has_numbers(&grid)) ? SHAPED : 0;
    return status;
}

/* The order of the square that the row would be if it were written on one line, or 0. */
static size_t order_on_a_line(const lk_grid_row *row)
{
    size_t order = 2;
    while (order * order < row->count && order < LK_MAX_ORDER) {
        order++;
    }
    return order * order == row->count ? order : 0;
}

/* A row of a full square repeats nothing, and a square on a line everything but a slip. */
static bool repeats_cells(const lk_grid *grid, size_t row)
{
    return lk_grid_count(grid, row, lk_grid_cell(grid, row, 0)) > 1 ||
           lk_grid_count(grid, row, lk_grid_cell(grid, row, grid->rows[row].count - 1)) > 1;
}

static bool is_title(const lk_grid *grid, size_t row)
{
    const size_t words = lk_grid_count(grid, row, LK_CELL_WORD);
    const size_t others = grid->rows[row].count - words - lk_grid_count(grid, row, LK_CELL_BLANK);
    if (words == 0) {
        /* Blank, or the order of the square below. */
        return others == 0 || (grid->rows[row].count == 1 && row + 1 < grid->row_count &&
                               grid->rows[row + 1].count > 1 &&
                               lk_grid_cell(grid, row, 0) == (int32_t)grid->rows[row + 1].count);
    }
    return lk_grid_cell(grid, row, 0) == LK_CELL_WORD && (others < TITLE_SYMBOLS || words > others);
}

/* Drops the titles, and the blank cells that a table's borders or margins leave. */
static void keep_symbols(lk_grid *grid)
{
    size_t kept = 0;
    for (size_t row = 0; row < grid->row_count; row++) {
        lk_grid_row *cells = &grid->rows[row];
        while (grid->row_count > 1 && cells->count > 0 &&
               lk_grid_cell(grid, row, cells->count - 1) == LK_CELL_BLANK) {
            cells->count--;
        }
        while (grid->row_count > 1 && cells->count > 0 &&
               lk_grid_cell(grid, row, 0) == LK_CELL_BLANK) {
            cells->first++;
            cells->count--;
        }
    }
    for (size_t row = 0; row < grid->row_count; row++) {
        if (!is_title(grid, row)) {
            grid->rows[kept++] = grid->rows[row];
        }
    }
    grid->row_count = kept;
}

/* Reads the square that starts at `*row`, and moves past the rows that it took. */
static lk_status read_next(reading *into, const lk_grid *grid, size_t *row, lk_error *err)
{
    const size_t start = (*row)++;
    const lk_grid_row first = grid->rows[start];
    const bool alone = grid->row_count == 1;
    const size_t folded = alone || repeats_cells(grid, start) ? order_on_a_line(&first) : 0;
    lk_grid_row rows[LK_MAX_ORDER];
    lk_grid square = {.cells = grid->cells, .rows = rows, .row_count = folded};
    for (size_t i = 0; i < folded; i++) {
        rows[i] = (lk_grid_row){first.line, first.first + i * folded, folded};
    }
    if (folded == 0) {
        while (*row < grid->row_count && *row - start < first.count &&
               grid->rows[*row].count == first.count && !repeats_cells(grid, start)) {
            ++*row;
        }
        square.rows = grid->rows + start;
        square.row_count = *row - start;
    }
    for (size_t i = start; i < *row; i++) {
        LK_TRY(lk_grid_check_words(grid, i, err));
    }
    if (alone && folded == 0 && first.count > 1 && has_numbers(grid)) {
        into->merit += MISSHAPEN;
        return LK_FAIL(err, LK_E_INPUT,
                       "a square has 4, 9, 16, 25 or another square number of cells");
    }
    if (folded == 0 && square.row_count != first.count) {
        return LK_FAIL(err, LK_E_INPUT,
                       "not a square: it has %zu row%s of %zu cells. Write every row in full",
                       square.row_count, square.row_count == 1 ? "" : "s", first.count);
    }
    into->merit += alone && folded > 0 ? SHAPED : 0;
    return add_square(into, &square, !alone, err);
}

static lk_status read_many(reading *into, const char *text, lk_grid_style style)
{
    LK_AUTO(lk_grid) grid = {0};
    style.many = true;
    LK_TRY(lk_grid_read(&grid, text, style, &into->failure));
    keep_symbols(&grid);
    for (size_t row = 0; row < grid.row_count;) {
        const lk_grid_row first = grid.rows[row];
        lk_error *err = into->failure.status == LK_OK ? &into->failure : NULL;
        const lk_status status = read_next(into, &grid, &row, err);
        if (status == LK_E_MEMORY) {
            return LK_NO_MEMORY(&into->failure);
        }
        if (status != LK_OK && err != NULL && grid.row_count > 1) {
            lk_error_prefix(err, "square %zu (line %zu)", into->list.count + 1, first.line);
        } else if (status != LK_OK && err != NULL) {
            lk_error_prefix(err, "its one line of %zu cells, read as a whole square", first.count);
        }
    }
    return into->failure.status;
}

static lk_status try_style(reading *best, const char *text, lk_grid_style style, lk_error *err)
{
    for (size_t many = 0; many < 2; many++) {
        LK_AUTO(reading) tried = {0};
        const lk_status status = (many ? read_many : read_one)(&tried, text, style);
        if (status == LK_E_MEMORY) {
            return LK_NO_MEMORY(err);
        }
        const bool mends = status == LK_OK && best->failure.status != LK_OK && tried.merit > 0;
        if (tried.merit > best->merit || (tried.merit == best->merit && mends)) {
            reading_free(best);
            *best = LK_TAKE(tried);
        }
    }
    return LK_OK;
}

/* LK_E_INPUT and LK_E_LIMIT are left in `best`, for a better reading to replace. */
static lk_status read_numbers(reading *best, const char *text, lk_error *err)
{
    LK_AUTO(lk_square) square = {0};
    best->failure.status = LK_OK;
    const lk_status status =
        lk_square_parse(&square, text, &best->notation.from_zero, &best->failure);
    best->failure.status = status;
    if (status == LK_OK) {
        return lk_square_list_add(&best->list, &square, err);
    }
    return status == LK_E_MEMORY ? LK_NO_MEMORY(err) : LK_OK;
}

static bool is_empty(const lk_square *square)
{
    bool empty = true;
    for (size_t cell = 0; cell < lk_square_size(square); cell++) {
        empty = empty && square->cells[cell] == LK_EMPTY;
    }
    return empty;
}

lk_status lk_square_list_parse(lk_square_list *list, const char *text, lk_notation *notation,
                               lk_error *err)
{
    static const lk_grid_cut cuts[] = {LK_GRID_FIELDS, LK_GRID_ALIGNED, LK_GRID_COMPACT};
    *list = (lk_square_list){0};
    LK_AUTO(reading) best = {0};
    LK_AUTO(lk_buf) table = {0};
    LK_TRY(read_numbers(&best, text, err));
    if (best.list.count == 0) {
        LK_TRY(lk_latex_rows(&table, text, err));
    }
    if (table.length > 0) {
        text = lk_buf_text(&table);
        LK_TRY(read_numbers(&best, text, err));
    }
    /* Letters above a spreadsheet's blank rows are no title of an empty square. */
    if (best.list.count == 1 && is_empty(best.list.squares)) {
        best.merit = SHAPED;
        LK_TRY(try_style(&best, text, (lk_grid_style){LK_GRID_FIELDS, .letters = true}, err));
    }
    const size_t styles = best.merit == 0 && best.list.count == 0 ? 2 * LK_COUNT(cuts) : 0;
    for (size_t i = 0; i < styles; i++) {
        LK_TRY(try_style(&best, text, (lk_grid_style){cuts[i / 2], .letters = i % 2}, err));
    }
    if (best.failure.status != LK_OK) {
        return LK_FAIL(err, best.failure.status, "%s", best.failure.message);
    }
    *notation = best.notation;
    *list = LK_TAKE(best.list);
    return LK_OK;
}
