#include "core/latin/square.h"

#include <string.h>

#include "core/base/bits.h"
#include "core/base/limits.h"
#include "core/base/memory.h"

lk_status lk_square_init(lk_square *square, size_t order, lk_error *err)
{
    *square = (lk_square){0};
    if (order < 1 || order > LK_MAX_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; it must be 1 to %d", order,
                       LK_MAX_ORDER);
    }
    square->cells = lk_alloc(order * order, sizeof *square->cells);
    if (square->cells == NULL) {
        return LK_NO_MEMORY(err);
    }
    square->order = (uint16_t)order;
    memset(square->cells, 0xFF, order * order * sizeof *square->cells);
    return LK_OK;
}

lk_status lk_square_copy(lk_square *copy, const lk_square *square, lk_error *err)
{
    const lk_status status = lk_square_init(copy, square->order, err);
    if (status == LK_OK) {
        memcpy(copy->cells, square->cells, lk_square_size(square) * sizeof *square->cells);
    }
    return status;
}

void lk_square_free(lk_square *square)
{
    lk_free(square->cells);
    *square = (lk_square){0};
}

static lk_status check_line(const lk_square *square, bool is_row, size_t line, lk_error *err)
{
    const size_t order = square->order;
    uint64_t seen[LK_WORDS(LK_MAX_ORDER)] = {0};
    for (size_t i = 0; i < order; i++) {
        const uint16_t symbol = square->cells[is_row ? line * order + i : i * order + line];
        if (symbol == LK_EMPTY) {
            continue;
        }
        if (lk_bits_has(seen, symbol)) {
            return LK_FAIL(err, LK_E_INPUT,
                           "the square is not Latin: %s %zu repeats a symbol in %s %zu",
                           is_row ? "row" : "column", line + 1, is_row ? "column" : "row", i + 1);
        }
        lk_bits_add(seen, symbol);
    }
    return LK_OK;
}

lk_status lk_square_check(const lk_square *square, bool full, lk_error *err)
{
    const size_t order = square->order;
    for (size_t cell = 0; cell < order * order; cell++) {
        const uint16_t symbol = square->cells[cell];
        if (symbol == LK_EMPTY ? full : symbol >= order) {
            return LK_FAIL(err, LK_E_INPUT,
                           "the square is not Latin: row %zu, column %zu needs a symbol from 1 "
                           "to %zu",
                           cell / order + 1, cell % order + 1, order);
        }
    }
    lk_status status = LK_OK;
    for (size_t line = 0; line < order && status == LK_OK; line++) {
        status = check_line(square, true, line, err);
    }
    for (size_t line = 0; line < order && status == LK_OK; line++) {
        status = check_line(square, false, line, err);
    }
    return status;
}

lk_status lk_square_entries(const lk_square *square, lk_entry **entries, size_t *count,
                            lk_error *err)
{
    *count = 0;
    *entries = lk_alloc(lk_square_size(square), sizeof **entries);
    if (*entries == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t cell = 0; cell < lk_square_size(square); cell++) {
        if (square->cells[cell] != LK_EMPTY) {
            (*entries)[(*count)++] = lk_square_entry(square, cell);
        }
    }
    return LK_OK;
}
