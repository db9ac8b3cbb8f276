/* Whether a square is Latin, and if not, where it fails. */
#include "core/base/bits.h"
#include "core/base/limits.h"
#include "core/latin/square.h"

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
    for (size_t line = 0; line < order; line++) {
        LK_TRY(check_line(square, true, line, err));
    }
    for (size_t line = 0; line < order; line++) {
        LK_TRY(check_line(square, false, line, err));
    }
    return LK_OK;
}
