#include "proto/square/symbols.h"

#include "core/base/limits.h"

enum {
    DIGITS = 10
};

/* Which cells occur in a square. */
typedef struct {
    uint64_t letters;   /* bit i is the cell LK_CELL_LETTER + i */
    int32_t largest;    /* number, or -1 */
    size_t zero_repeat; /* the first line where 0 repeats in a row or a column, or 0 */
    bool zero;
    bool top; /* the symbol n */
    bool marked;
    bool minus_one;
} survey;

/* After the digits, A is 10. */
static int32_t number_of(int32_t cell)
{
    return cell < LK_CELL_LETTER ? cell : DIGITS + (cell - LK_CELL_LETTER) % LK_ALPHABET;
}

static survey survey_of(const lk_grid *grid)
{
    const size_t order = grid->row_count;
    bool in_column[LK_MAX_ORDER] = {false};
    survey seen = {.largest = -1};
    for (size_t row = 0; row < order; row++) {
        bool in_row = false;
        for (size_t column = 0; column < order; column++) {
            const int32_t cell = lk_grid_cell(grid, row, column);
            seen.top |= number_of(cell) == (int32_t)order;
            seen.marked |= cell < 0;
            seen.minus_one |= cell == LK_CELL_MINUS_ONE;
            if (cell >= LK_CELL_LETTER) {
                seen.letters |= UINT64_C(1) << (cell - LK_CELL_LETTER);
            } else if (cell > seen.largest) {
                seen.largest = cell;
            }
            if (cell == 0 && seen.zero_repeat == 0 && (in_row || in_column[column])) {
                seen.zero_repeat = grid->rows[row].line;
            }
            if (cell == 0) {
                seen.zero = in_row = in_column[column] = true;
            }
        }
    }
    return seen;
}

/* 0 is a symbol unless the symbol n occurs or 0 repeats. Those who write -1 count from 0. */
static lk_status judge_numbers(lk_notation *notation, const survey *seen, size_t order,
                               lk_error *err)
{
    if (seen->letters != 0 && (order < DIGITS || seen->largest >= DIGITS)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "ambiguous: the square mixes letters with numbers. Use one kind for the "
                       "symbols, and . for an empty cell");
    }
    if (seen->marked && seen->zero_repeat > 0 && !seen->top) {
        return LK_FAIL(err, LK_E_INPUT,
                       "0 is ambiguous: other cells are marked as empty, so it seems to be a "
                       "symbol, but it repeats in line %zu. Write . for every empty cell",
                       seen->zero_repeat);
    }
    if (seen->minus_one && seen->zero && seen->top) {
        return LK_FAIL(err, LK_E_INPUT,
                       "0 is ambiguous: -1 marks the empty cells, so it seems to be a symbol, but "
                       "%zu occurs too. Count the symbols from 0 or from 1",
                       order);
    }
    notation->from_zero = (seen->zero || seen->minus_one) && !seen->top && seen->zero_repeat == 0;
    return LK_OK;
}

/* The square's n letters: the first of the alphabet, or any others if all of them occur. */
static lk_status judge_letters(uint64_t *alphabet, uint64_t letters, size_t order, lk_error *err)
{
    const size_t count = (size_t)__builtin_popcountll(letters);
    const uint64_t first = (UINT64_C(1) << (order < LK_ALPHABET ? order : LK_ALPHABET)) - 1;
    const bool small = letters >> LK_ALPHABET != 0;
    if (small && letters % (UINT64_C(1) << LK_ALPHABET) != 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "ambiguous: the square has both capital and small letters. Use one kind");
    }
    *alphabet = count == order ? letters : first << (small ? LK_ALPHABET : 0);
    if (count > order) {
        return LK_FAIL(err, LK_E_INPUT, "a square of order %zu cannot hold %zu different letters",
                       order, count);
    }
    if ((letters & ~*alphabet) != 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "ambiguous: only %zu of the square's %zu letters occur, so their numbers "
                       "are open. Use the letters from A on, and . for an empty cell",
                       count, order);
    }
    return LK_OK;
}

lk_status lk_square_of_grid(lk_square *square, const lk_grid *grid, lk_notation *notation,
                            lk_error *err)
{
    const size_t order = grid->row_count;
    LK_TRY(lk_square_init(square, order, err));
    const survey seen = survey_of(grid);
    uint64_t alphabet = 0;
    *notation = (lk_notation){.letters = seen.letters != 0 && seen.largest < 0};
    LK_TRY(notation->letters ? judge_letters(&alphabet, seen.letters, order, err)
                             : judge_numbers(notation, &seen, order, err));
    for (size_t cell = 0; cell < order * order; cell++) {
        const int32_t value = lk_grid_cell(grid, cell / order, cell % order);
        int32_t symbol = number_of(value) - !notation->from_zero;
        if (notation->letters && value >= LK_CELL_LETTER) {
            symbol = __builtin_popcountll(alphabet % (UINT64_C(1) << (value - LK_CELL_LETTER)));
        }
        if (symbol >= 0) {
            square->cells[cell] = (uint16_t)(symbol < LK_MAX_ORDER ? symbol : LK_MAX_ORDER);
        }
    }
    return lk_square_check(square, false, err);
}
