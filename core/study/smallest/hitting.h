/*
 * The search for a few cells that meet every trade. It takes a trade that is not met yet and tries
 * each of its cells. A cell that has been tried is barred from the later branches, so no set is
 * seen twice and the trades shrink.
 */
#ifndef LK_STUDY_SMALLEST_HITTING_H
#define LK_STUDY_SMALLEST_HITTING_H

#include "core/study/census/workers.h"
#include "core/study/smallest/board.h"

/* The sets that add to `chosen` at most `left` of the `allowed` cells. */
typedef struct {
    uint64_t chosen;
    uint64_t allowed;
    size_t left;
} lk_branch;

typedef struct {
    uint64_t *cells;
    size_t count;
} lk_trade_list;

/* The trades that a branch has yet to meet, cut down to its allowed cells. `unmet` needs room. */
void lk_trades_unmet(lk_trade_list *unmet, const lk_trade_list *trades, lk_branch branch);

/*
 * Lists the cells of a smallest trade, those in many small trades first, and returns how many.
 * There must be a trade.
 */
size_t lk_cells_to_try(uint8_t cells[LK_BOARD_CELLS], const lk_trade_list *unmet);

/*
 * Whether a set of the branch completes uniquely; if so, `*set` is one. Any list of the board's
 * trades gives the right answer. `room` holds `branch.left + 1` such lists. False means nothing
 * once the workers have failed.
 */
bool lk_hitting_set_find(uint64_t *set, const lk_board *board, const lk_trade_list *trades,
                         lk_branch branch, uint64_t *room, lk_workers *workers);

#endif
