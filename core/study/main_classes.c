/*
 * Latin rectangles grow a row at a time, and only one of each main class grows further. A row is
 * added only if no other row outweighs it, by a weight that paratopisms keep. No class is lost by
 * that: every rectangle comes from the one that is left when a heaviest row is taken out.
 */
#include "core/study/main_classes.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/study/group.h"

typedef struct {
    size_t row;           /* the one being added */
    lk_square rectangle;  /* its later rows are empty */
    lk_square_list grown; /* the rectangles that have the row */
    lk_square_list forms; /* their canonical forms */
    lk_error *err;
} level;

static void level_free(level *at)
{
    lk_square_list_free(&at->grown);
    lk_square_list_free(&at->forms);
}

/* Tells apart the cycle structures of the permutation that takes one row to the other. */
static uint64_t weight_of_pair(const uint16_t *row, const uint16_t *other, size_t n)
{
    uint16_t image[LK_MAX_CLASSES_ORDER] = {0};
    for (size_t column = 0; column < n; column++) {
        image[row[column]] = other[column];
    }
    uint64_t weight = 0;
    for (size_t start = 0; start < n; start++) {
        uint64_t power = 1;
        for (size_t symbol = image[start]; symbol != start; symbol = image[symbol]) {
            power *= n * n;
        }
        weight += power;
    }
    return weight;
}

static bool last_row_is_heaviest(const level *at)
{
    const size_t n = at->rectangle.order;
    const uint16_t *cells = at->rectangle.cells;
    uint64_t weights[LK_MAX_CLASSES_ORDER] = {0};
    for (size_t row = 1; row <= at->row; row++) {
        for (size_t other = 0; other < row; other++) {
            const uint64_t weight = weight_of_pair(cells + row * n, cells + other * n, n);
            weights[row] += weight;
            weights[other] += weight;
        }
    }
    bool heaviest = true;
    for (size_t row = 0; row < at->row; row++) {
        heaviest = heaviest && weights[row] <= weights[at->row];
    }
    return heaviest;
}

/* Any fixed order serves, and with symbols below 256 this one is the same on every machine. */
static int compare_squares(const void *left, const void *right)
{
    const lk_square *a = left;
    const lk_square *b = right;
    return memcmp(a->cells, b->cells, lk_square_size(a) * sizeof *a->cells);
}

static lk_status keep_if_new(level *at)
{
    const size_t n = at->rectangle.order;
    /* Past half way a rectangle has so few completions that repeats cost less than nauty does. */
    if (2 * at->row < n || at->row == n - 1) {
        LK_AUTO(lk_square) form = {0};
        LK_TRY(lk_main_class_form(&form, &at->rectangle, at->err));
        for (size_t i = 0; i < at->forms.count; i++) {
            if (compare_squares(&form, &at->forms.squares[i]) == 0) {
                return LK_OK;
            }
        }
        LK_TRY(lk_square_list_add(&at->forms, &form, at->err));
    }
    return lk_square_list_add(&at->grown, &at->rectangle, at->err);
}

/* Tries every way to fill the new row from this column on. */
static lk_status fill_row(level *at, size_t column, unsigned in_row)
{
    const size_t n = at->rectangle.order;
    uint16_t *cells = at->rectangle.cells;
    if (column == n) {
        return last_row_is_heaviest(at) ? keep_if_new(at) : LK_OK;
    }
    unsigned used = in_row;
    for (size_t row = 0; row < at->row; row++) {
        used |= 1U << cells[row * n + column];
    }
    for (size_t symbol = 0; symbol < n; symbol++) {
        if ((used >> symbol & 1U) == 0) {
            cells[at->row * n + column] = (uint16_t)symbol;
            LK_TRY(fill_row(at, column + 1, in_row | 1U << symbol));
        }
    }
    return LK_OK;
}

static lk_status add_row(lk_square_list *rectangles, size_t row, lk_error *err)
{
    LK_AUTO(level) at = {.row = row, .err = err};
    for (size_t i = 0; i < rectangles->count; i++) {
        at.rectangle = rectangles->squares[i];
        LK_TRY(fill_row(&at, 0, 0));
    }
    lk_square_list_free(rectangles);
    *rectangles = LK_TAKE(at.grown);
    return LK_OK;
}

static void sort_rows(lk_square *square)
{
    const size_t n = square->order;
    uint16_t cells[LK_MAX_CLASSES_ORDER * LK_MAX_CLASSES_ORDER];
    memcpy(cells, square->cells, n * n * sizeof *cells);
    for (size_t row = 0; row < n; row++) {
        memcpy(square->cells + cells[row * n] * n, cells + row * n, n * sizeof *cells);
    }
}

lk_status lk_main_classes(lk_square_list *squares, size_t order, lk_error *err)
{
    *squares = (lk_square_list){0};
    if (order > LK_MAX_CLASSES_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "main classes are generated up to order %d",
                       LK_MAX_CLASSES_ORDER);
    }
    LK_AUTO(lk_square) first = {0};
    LK_TRY(lk_square_init(&first, order, err));
    for (size_t column = 0; column < order; column++) {
        first.cells[column] = (uint16_t)column;
    }
    LK_TRY(lk_square_list_add(squares, &first, err));
    for (size_t row = 1; row < order; row++) {
        LK_TRY(add_row(squares, row, err));
    }
    for (size_t i = 0; i < squares->count; i++) {
        sort_rows(&squares->squares[i]);
    }
    qsort(squares->squares, squares->count, sizeof *squares->squares, compare_squares);
    return LK_OK;
}
