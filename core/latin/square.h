/* Partial Latin squares. Coordinates count from 0 here, and from 1 in all input and output. */
#ifndef LK_LATIN_SQUARE_H
#define LK_LATIN_SQUARE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

enum {
    LK_ROW,
    LK_COLUMN,
    LK_SYMBOL,
    LK_EMPTY = UINT16_MAX
};

typedef struct {
    uint16_t at[3]; /* row, column, symbol */
} lk_entry;

typedef struct {
    uint16_t order;
    uint16_t *cells; /* row by row: a symbol or LK_EMPTY */
} lk_square;

/* An empty square. LK_E_LIMIT unless the order is 1 to LK_MAX_ORDER. */
LK_MUST lk_status lk_square_init(lk_square *square, size_t order, lk_error *err);
LK_MUST lk_status lk_square_copy(lk_square *copy, const lk_square *square, lk_error *err);
void lk_square_free(lk_square *square);

/*
 * LK_E_INPUT, naming the row or column, if a symbol is out of range or repeats there, or if `full`
 * and a cell is empty. The message names no symbol.
 */
LK_MUST lk_status lk_square_check(const lk_square *square, bool full, lk_error *err);

/* Lists the filled cells. Free `*entries` with lk_free. */
LK_MUST lk_status lk_square_entries(const lk_square *square, lk_entry **entries, size_t *count,
                                    lk_error *err);

static inline bool lk_entry_equal(lk_entry a, lk_entry b)
{
    return a.at[0] == b.at[0] && a.at[1] == b.at[1] && a.at[2] == b.at[2];
}

static inline bool lk_entry_fits(lk_entry entry, size_t order)
{
    return entry.at[0] < order && entry.at[1] < order && entry.at[2] < order;
}

/* The index of the entry's cell in `cells`. */
static inline size_t lk_entry_cell(lk_entry entry, size_t order)
{
    return entry.at[LK_ROW] * order + entry.at[LK_COLUMN];
}

static inline lk_entry lk_square_entry(const lk_square *square, size_t cell)
{
    return (lk_entry){
        {(uint16_t)(cell / square->order), (uint16_t)(cell % square->order), square->cells[cell]}};
}

static inline size_t lk_square_size(const lk_square *square)
{
    return (size_t)square->order * square->order;
}

static inline bool lk_square_has(const lk_square *square, lk_entry entry)
{
    return lk_entry_fits(entry, square->order) &&
           square->cells[lk_entry_cell(entry, square->order)] == entry.at[LK_SYMBOL];
}

#endif
