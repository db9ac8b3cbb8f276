/* A Latin square whose sets of cells are words, and its trades. Bit i is cell i. */
#ifndef LK_STUDY_SMALLEST_BOARD_H
#define LK_STUDY_SMALLEST_BOARD_H

#include "core/study/census/mask_set.h"
#include "core/study/smallest.h"

typedef struct {
    const lk_square *square;
    uint64_t cells;
    uint64_t holding[LK_MAX_SMALLEST_ORDER]; /* the cells of each symbol */
    uint64_t in_line[LK_BOARD_CELLS];        /* the other cells of each cell's row and column */
} lk_board;

static inline size_t lk_cell_count(uint64_t cells)
{
    return (size_t)__builtin_popcountll(cells);
}

static inline size_t lk_first_cell(uint64_t cells)
{
    return (size_t)__builtin_ctzll(cells);
}

static inline uint64_t lk_cell_bit(size_t cell)
{
    return UINT64_C(1) << cell;
}

/* The square must outlive the board. */
void lk_board_init(lk_board *board, const lk_square *square);

/* A trade that has none of these cells, or 0 if they complete uniquely. Adds to `*steps`. */
uint64_t lk_board_missed_trade(const lk_board *board, uint64_t given, uint64_t *steps);

/* The minimal trades of up to `most` cells, smallest first. Free with lk_free, even on failure. */
LK_MUST lk_status lk_board_small_trades(uint64_t **trades, size_t *count, const lk_board *board,
                                        size_t most, lk_error *err);

#endif
