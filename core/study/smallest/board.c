#include "core/study/smallest/board.h"

#include "core/base/memory.h"
#include "core/study/census/workers.h"

/* Another square in the making: for each symbol, the cells that hold it or still may. */
typedef struct {
    uint64_t places[LK_MAX_SMALLEST_ORDER];
} rival;

typedef struct {
    const lk_board *board;
    size_t most;        /* cells in a trade */
    lk_mask_set *found; /* NULL to stop at the first trade */
    uint64_t trade;     /* the last one */
    uint64_t steps;
    lk_status status;
    lk_error *err;
} growth;

void lk_board_init(lk_board *board, const lk_square *square)
{
    *board = (lk_board){.square = square};
    const size_t n = square->order;
    for (size_t cell = 0; cell < n * n; cell++) {
        board->cells |= lk_cell_bit(cell);
        board->holding[square->cells[cell]] |= lk_cell_bit(cell);
        for (size_t i = 0; i < n; i++) {
            board->in_line[cell] |= lk_cell_bit(cell / n * n + i) | lk_cell_bit(i * n + cell % n);
        }
        board->in_line[cell] &= ~lk_cell_bit(cell);
    }
}

static inline rival put(const lk_board *board, const rival *before, size_t cell, size_t symbol)
{
    rival after;
    for (size_t other = 0; other < LK_MAX_SMALLEST_ORDER; other++) {
        after.places[other] = before->places[other] & ~lk_cell_bit(cell);
    }
    after.places[symbol] = before->places[symbol] & ~board->in_line[cell];
    return after;
}

/* One of these cells that has the fewest symbols left, counting up to 4. */
static inline size_t tightest_cell(const rival *other, uint64_t cells)
{
    uint64_t more_than[4] = {0};
    for (size_t symbol = 0; symbol < LK_MAX_SMALLEST_ORDER; symbol++) {
        more_than[3] |= more_than[2] & other->places[symbol];
        more_than[2] |= more_than[1] & other->places[symbol];
        more_than[1] |= more_than[0] & other->places[symbol];
        more_than[0] |= other->places[symbol];
    }
    for (size_t i = 0; i < LK_COUNT(more_than); i++) {
        if ((cells & ~more_than[i]) != 0) {
            return lk_first_cell(cells & ~more_than[i]);
        }
    }
    return lk_first_cell(cells);
}

/*
 * The `changed` cells have lost their symbols, and those in `refilled` have new ones. A new symbol
 * drives itself out of one cell of its row and one of its column. True to stop the search.
 */
LK_WIDE static bool grow(growth *work, const rival *other, uint64_t changed, uint64_t refilled)
{
    const lk_board *board = work->board;
    work->steps++;
    if (changed == refilled) {
        work->trade = changed;
        if (work->found != NULL) {
            work->status = lk_mask_set_add(work->found, changed, work->err);
        }
        return work->found == NULL || work->status != LK_OK;
    }
    const size_t cell = tightest_cell(other, changed & ~refilled);
    unsigned symbols = 0;
    for (size_t symbol = 0; symbol < LK_MAX_SMALLEST_ORDER; symbol++) {
        const uint64_t wider = changed | (board->holding[symbol] & board->in_line[cell]);
        const unsigned fits = lk_cell_count(wider) <= work->most;
        symbols |= ((unsigned)(other->places[symbol] >> cell) & fits) << symbol;
    }
    for (; symbols != 0; symbols &= symbols - 1) {
        const size_t symbol = (size_t)__builtin_ctz(symbols);
        const rival next = put(board, other, cell, symbol);
        if (grow(work, &next, changed | (board->holding[symbol] & board->in_line[cell]),
                 refilled | lk_cell_bit(cell))) {
            return true;
        }
    }
    return false;
}

/* Grows the trades that avoid `given`, each from its first cell. */
static void grow_all(growth *work, uint64_t given)
{
    const lk_board *board = work->board;
    const uint16_t *symbols = board->square->cells;
    rival kept = {{0}};
    for (size_t symbol = 0; symbol < board->square->order; symbol++) {
        kept.places[symbol] = board->cells;
    }
    for (uint64_t rest = given; rest != 0; rest &= rest - 1) {
        kept = put(board, &kept, lk_first_cell(rest), symbols[lk_first_cell(rest)]);
    }
    for (uint64_t rest = board->cells & ~given; rest != 0; rest &= rest - 1) {
        const size_t cell = lk_first_cell(rest);
        rival other = kept;
        other.places[symbols[cell]] &= ~lk_cell_bit(cell);
        if (grow(work, &other, lk_cell_bit(cell), 0)) {
            return;
        }
        kept = put(board, &kept, cell, symbols[cell]);
    }
}

uint64_t lk_board_missed_trade(const lk_board *board, uint64_t given, uint64_t *steps)
{
    growth work = {.board = board, .most = LK_BOARD_CELLS};
    grow_all(&work, given);
    *steps += work.steps;
    return work.trade;
}

static bool contains_one(uint64_t cells, const uint64_t *trades, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        if ((trades[i] & ~cells) == 0) {
            return true;
        }
    }
    return false;
}

lk_status lk_board_small_trades(uint64_t **trades, size_t *count, const lk_board *board,
                                size_t most, lk_error *err)
{
    LK_AUTO(lk_mask_set) found = {0};
    growth work = {.board = board, .most = most, .found = &found, .err = err};
    grow_all(&work, 0);
    LK_TRY(work.status);
    LK_TRY(LK_NEW(*trades, found.count, err));
    *count = 0;
    for (size_t size = 1; size <= most; size++) {
        const size_t smaller = *count;
        for (size_t i = 0; i < found.capacity; i++) {
            const uint64_t trade = found.slots[i];
            if (lk_cell_count(trade) == size && !contains_one(trade, *trades, smaller)) {
                (*trades)[(*count)++] = trade;
            }
        }
    }
    return LK_OK;
}
