#include "tests/support/plain_smallest.h"

#include <stdlib.h>

enum {
    /* The trades listed lie in this many rows, columns or symbols, and have at most so many cells.
     */
    FREED_LINES = 4,
    TRADE_CELLS = 14,
    MOST_TRADES = 1 << 16
};

typedef struct {
    const lk_square *square;
    unsigned in_row[8];
    unsigned in_column[8];
    bool listing; /* or else stopping at the first trade */
    uint64_t last;
    uint64_t trades[MOST_TRADES];
    size_t count;
} plain_search;

static int size_of(uint64_t cells)
{
    return __builtin_popcountll(cells);
}

/* Keeps the list free of any trade that contains another. */
static void list(plain_search *search, uint64_t trade)
{
    for (size_t i = 0; i < search->count; i++) {
        if ((search->trades[i] & ~trade) == 0) {
            return;
        }
    }
    size_t kept = 0;
    for (size_t i = 0; i < search->count; i++) {
        if ((trade & ~search->trades[i]) != 0) {
            search->trades[kept++] = search->trades[i];
        }
    }
    if (kept == MOST_TRADES) {
        abort();
    }
    search->trades[kept] = trade;
    search->count = kept + 1;
}

static void toggle(plain_search *search, size_t cell, unsigned symbol)
{
    search->in_row[cell / search->square->order] ^= 1U << symbol;
    search->in_column[cell % search->square->order] ^= 1U << symbol;
}

/* Fills the empty cells in reading order, in every way. True to stop. */
static bool fill(plain_search *search, uint64_t empty, uint64_t differing)
{
    if (search->listing && size_of(differing) > TRADE_CELLS) {
        return false;
    }
    if (empty == 0) {
        search->last = differing;
        if (search->listing && differing != 0) {
            list(search, differing);
        }
        return !search->listing && differing != 0;
    }
    const size_t n = search->square->order;
    const size_t cell = (size_t)__builtin_ctzll(empty);
    const unsigned used = search->in_row[cell / n] | search->in_column[cell % n];
    bool stop = false;
    for (unsigned symbol = 0; symbol < n && !stop; symbol++) {
        if ((used >> symbol & 1) == 0) {
            const uint64_t differs = symbol != search->square->cells[cell];
            toggle(search, cell, symbol);
            stop = fill(search, empty & (empty - 1), differing | differs << cell);
            toggle(search, cell, symbol);
        }
    }
    return stop;
}

static bool complete(plain_search *search, uint64_t given)
{
    const size_t cells = lk_square_size(search->square);
    for (size_t i = 0; i < 8; i++) {
        search->in_row[i] = search->in_column[i] = 0;
    }
    for (size_t cell = 0; cell < cells; cell++) {
        if (given >> cell & 1) {
            toggle(search, cell, search->square->cells[cell]);
        }
    }
    return fill(search, ~given & ((UINT64_C(1) << cells) - 1), 0);
}

static void list_trades(plain_search *search)
{
    const lk_square *square = search->square;
    search->listing = true;
    for (uint64_t lines = 0; lines < UINT64_C(1) << square->order; lines++) {
        for (size_t axis = 0; axis < 3 && size_of(lines) == FREED_LINES; axis++) {
            uint64_t given = 0;
            for (size_t cell = 0; cell < lk_square_size(square); cell++) {
                given |= (~lines >> lk_square_entry(square, cell).at[axis] & 1) << cell;
            }
            complete(search, given);
        }
    }
    search->listing = false;
}

static int by_size(const void *a, const void *b)
{
    return size_of(*(const uint64_t *)a) - size_of(*(const uint64_t *)b);
}

/* Tries each allowed cell of a smallest trade that is not met. There is room after `unmet`. */
static bool extend(plain_search *search, uint64_t *unmet, size_t count, uint64_t chosen,
                   uint64_t allowed, size_t left)
{
    if (count == 0 && !complete(search, chosen)) {
        return true;
    }
    uint64_t cells = allowed & (count == 0 ? search->last : unmet[0]);
    for (size_t i = 0; i < count && cells != 0; i++) {
        if (left == 1) {
            cells &= unmet[i];
        } else if (i < 64 && size_of(unmet[i] & allowed) < size_of(cells)) {
            cells = unmet[i] & allowed;
        }
    }
    for (; left > 0 && cells != 0; cells &= cells - 1) {
        const uint64_t cell = cells & -cells;
        uint64_t *still = unmet + count;
        size_t kept = 0;
        for (size_t i = 0; i < count; i++) {
            still[kept] = unmet[i];
            kept += (unmet[i] & cell) == 0;
        }
        allowed &= ~cell;
        if (extend(search, still, kept, chosen | cell, allowed, left - 1)) {
            return true;
        }
    }
    return false;
}

bool plain_has_critical_set(const lk_square *square, size_t size)
{
    plain_search *search = calloc(1, sizeof *search);
    if (search == NULL || square->order > 7) {
        abort();
    }
    search->square = square;
    list_trades(search);
    qsort(search->trades, search->count, sizeof *search->trades, by_size);
    uint64_t *room = calloc((size + 1) * search->count + 1, sizeof *room);
    if (room == NULL) {
        abort();
    }
    for (size_t i = 0; i < search->count; i++) {
        room[i] = search->trades[i];
    }
    const bool found = extend(search, room, search->count, 0, UINT64_MAX, size);
    free(room);
    free(search);
    return found;
}
