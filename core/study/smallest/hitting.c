#include "core/study/smallest/hitting.h"

#include <string.h>

enum {
    /* The last cells are chosen against a window: the smallest unmet trades, with a bit each. */
    WINDOW_CELLS = 7,
    WINDOW_WORDS = 8,
    WINDOW_TRADES = 64 * WINDOW_WORDS,
    /* How many of the window's unmet trades compete to be the next one met. */
    COMPARED_TRADES = 12,
    /* Trades this much larger than the smallest have no say in the order of cells. */
    WEIGHED_SIZES = 5,
    STEPS_BETWEEN_REPORTS = 1 << 16
};

typedef struct {
    uint64_t words[WINDOW_WORDS];
} window_set;

typedef struct {
    const lk_board *board;
    lk_workers *workers;
    lk_trade_list listed; /* all that were unmet when the window was made */
    uint64_t window[WINDOW_TRADES];
    window_set meeting[LK_BOARD_CELLS]; /* the window's trades that have each cell */
    uint64_t steps;                     /* not yet reported */
    bool found;
    uint64_t set;
} search;

void lk_trades_unmet(lk_trade_list *unmet, const lk_trade_list *trades, lk_branch branch)
{
    uint64_t *next = unmet->cells;
    for (const uint64_t *at = trades->cells, *end = at + trades->count; at < end; at++) {
        const uint64_t trade = *at;
        *next = trade & branch.allowed;
        next += (trade & branch.chosen) == 0;
    }
    unmet->count = (size_t)(next - unmet->cells);
}

static inline uint64_t weight_of(uint64_t cells, const uint64_t *weights)
{
    uint64_t sum = 0;
    for (; cells != 0; cells &= cells - 1) {
        sum += weights[lk_first_cell(cells)];
    }
    return sum;
}

LK_WIDE static uint64_t best_trade(uint64_t *weights, const lk_trade_list *unmet)
{
    size_t least = LK_BOARD_CELLS;
    for (size_t i = 0; i < unmet->count; i++) {
        const size_t size = lk_cell_count(unmet->cells[i]);
        least = size < least ? size : least;
    }
    for (size_t i = 0; i < unmet->count; i++) {
        const size_t excess = lk_cell_count(unmet->cells[i]) - least;
        uint64_t rest = excess < WEIGHED_SIZES ? unmet->cells[i] : 0;
        for (; rest != 0; rest &= rest - 1) {
            weights[lk_first_cell(rest)] += UINT64_C(1) << (WEIGHED_SIZES - excess);
        }
    }
    uint64_t best = 0;
    for (size_t i = 0; i < unmet->count; i++) {
        const uint64_t trade = unmet->cells[i];
        if (lk_cell_count(trade) == least && weight_of(trade, weights) > weight_of(best, weights)) {
            best = trade;
        }
    }
    return best;
}

size_t lk_cells_to_try(uint8_t cells[LK_BOARD_CELLS], const lk_trade_list *unmet)
{
    uint64_t weights[LK_BOARD_CELLS] = {0};
    size_t count = 0;
    for (uint64_t rest = best_trade(weights, unmet); rest != 0; rest &= rest - 1) {
        size_t at = count++;
        for (; at > 0 && weights[cells[at - 1]] < weights[lk_first_cell(rest)]; at--) {
            cells[at] = cells[at - 1];
        }
        cells[at] = (uint8_t)lk_first_cell(rest);
    }
    return count;
}

/* Whether the work must stop. This and the searches below return true to end the search. */
static bool report(search *work)
{
    return work->steps >= STEPS_BETWEEN_REPORTS &&
           !lk_workers_spend(work->workers, LK_TAKE(work->steps));
}

/* For the few sets that get past the window: asks the list for a trade, and then the square. */
static bool search_exactly(search *work, uint64_t chosen, uint64_t allowed, size_t left)
{
    uint64_t common = allowed;
    size_t least = SIZE_MAX;
    uint64_t trade = 0;
    for (size_t i = 0; i < work->listed.count; i++) {
        const uint64_t cells = work->listed.cells[i];
        if ((cells & chosen) == 0) {
            common &= cells;
            if (left == 0 || (left == 1 && common == 0)) {
                return false;
            }
            if (lk_cell_count(cells & allowed) < least) {
                trade = cells & allowed;
                least = lk_cell_count(trade);
            }
        }
    }
    if (least == SIZE_MAX) {
        trade = lk_board_missed_trade(work->board, chosen, &work->steps);
        if (trade == 0) {
            work->set = chosen;
            work->found = true;
            return true;
        }
    }
    for (trade &= left == 1 ? common : allowed; left > 0 && trade != 0; trade &= trade - 1) {
        const uint64_t cell = lk_cell_bit(lk_first_cell(trade));
        allowed &= ~cell;
        work->steps++;
        if (search_exactly(work, chosen | cell, allowed, left - 1)) {
            return true;
        }
    }
    return report(work);
}

/* The allowed cells that lie in every unmet trade which `cell` does not meet. */
static inline uint64_t last_cells(const search *work, const window_set *unmet, size_t cell,
                                  uint64_t allowed)
{
    for (size_t word = 0; word < WINDOW_WORDS; word++) {
        uint64_t rest = unmet->words[word] & ~work->meeting[cell].words[word];
        for (; rest != 0; rest &= rest - 1) {
            allowed &= work->window[64 * word + (size_t)__builtin_ctzll(rest)];
        }
        if (allowed == 0) {
            break;
        }
    }
    return allowed;
}

/* The allowed cells of a small unmet trade. False if the window has none. */
static inline bool pick_trade(uint64_t *trade, const search *work, const window_set *unmet,
                              uint64_t allowed)
{
    size_t least = SIZE_MAX; /* a size, and below it a place in the window */
    size_t seen = 0;
    for (size_t word = 0; word < WINDOW_WORDS && seen < COMPARED_TRADES; word++) {
        for (uint64_t rest = unmet->words[word]; rest != 0; rest &= rest - 1, seen++) {
            const size_t at = 64 * word + (size_t)__builtin_ctzll(rest);
            const size_t rank = lk_cell_count(work->window[at] & allowed) * WINDOW_TRADES + at;
            least = rank < least ? rank : least;
        }
    }
    *trade = work->window[least % WINDOW_TRADES] & allowed;
    return seen > 0;
}

LK_WIDE static bool search_window(search *work, const window_set *unmet, uint64_t chosen,
                                  uint64_t allowed, size_t left)
{
    uint64_t trade;
    if (left < 2 || !pick_trade(&trade, work, unmet, allowed)) {
        return search_exactly(work, chosen, allowed, left);
    }
    work->steps += lk_cell_count(trade);
    for (; trade != 0; trade &= trade - 1) {
        const size_t cell = lk_first_cell(trade);
        const uint64_t more = chosen | lk_cell_bit(cell);
        allowed &= ~lk_cell_bit(cell);
        if (left == 2) {
            const uint64_t last = last_cells(work, unmet, cell, allowed);
            /* With nothing allowed, `more` itself may still do. */
            if ((last != 0 || allowed == 0) && search_exactly(work, more, last, 1)) {
                return true;
            }
            continue;
        }
        window_set still;
        for (size_t word = 0; word < WINDOW_WORDS; word++) {
            still.words[word] = unmet->words[word] & ~work->meeting[cell].words[word];
        }
        if (search_window(work, &still, more, allowed, left - 1)) {
            return true;
        }
    }
    return false;
}

/* Turns 64 words of 64 bits about their diagonal, by swapping ever smaller blocks. */
static inline void transpose(uint64_t *rows)
{
    uint64_t low = UINT32_MAX;
#pragma GCC unroll 6
    for (size_t width = 32; width > 0; width /= 2) {
        for (size_t block = 0; block < 64; block += 2 * width) {
            for (size_t i = block; i < block + width; i++) {
                const uint64_t differing = (rows[i] >> width ^ rows[i + width]) & low;
                rows[i] ^= differing << width;
                rows[i + width] ^= differing;
            }
        }
        low ^= low << width / 2;
    }
}

/* Fills the window by a counting sort, and gives the set of all that it holds. */
LK_WIDE static void make_window(search *work, window_set *all)
{
    const lk_trade_list listed = work->listed;
    uint32_t starts[LK_BOARD_CELLS + 2] = {0};
    for (size_t i = 0; i < listed.count; i++) {
        starts[lk_cell_count(listed.cells[i]) + 1]++;
    }
    for (size_t size = 1; size < LK_COUNT(starts); size++) {
        starts[size] += starts[size - 1];
    }
    for (size_t i = 0; i < listed.count; i++) {
        const size_t at = starts[lk_cell_count(listed.cells[i])]++;
        if (at < WINDOW_TRADES) {
            work->window[at] = listed.cells[i];
        }
    }
    for (size_t word = 0; word < WINDOW_WORDS; word++) {
        const size_t held = listed.count > 64 * word ? listed.count - 64 * word : 0;
        all->words[word] = held >= 64 ? UINT64_MAX : (UINT64_C(1) << held) - 1;
        uint64_t block[64];
        memcpy(block, work->window + 64 * word, sizeof block);
        transpose(block);
        for (size_t cell = 0; cell < LK_BOARD_CELLS; cell++) {
            work->meeting[cell].words[word] = block[cell];
        }
    }
}

static bool search_list(search *work, const lk_trade_list *trades, lk_branch branch, uint64_t *room)
{
    lk_trade_list unmet = {room, 0};
    lk_trades_unmet(&unmet, trades, branch);
    work->steps++;
    if (branch.left <= WINDOW_CELLS || unmet.count == 0) {
        window_set all;
        work->listed = unmet;
        make_window(work, &all);
        return search_window(work, &all, branch.chosen, branch.allowed, branch.left) ||
               report(work);
    }
    uint8_t cells[LK_BOARD_CELLS];
    const size_t count = lk_cells_to_try(cells, &unmet);
    for (size_t i = 0; i < count; i++) {
        const uint64_t cell = lk_cell_bit(cells[i]);
        branch.allowed &= ~cell;
        const lk_branch next = {branch.chosen | cell, branch.allowed, branch.left - 1};
        if (search_list(work, &unmet, next, room + unmet.count)) {
            return true;
        }
    }
    return false;
}

bool lk_hitting_set_find(uint64_t *set, const lk_board *board, const lk_trade_list *trades,
                         lk_branch branch, uint64_t *room, lk_workers *workers)
{
    search work = {.board = board, .workers = workers};
    search_list(&work, trades, branch, room);
    *set = work.set;
    return lk_workers_spend(workers, work.steps) && work.found;
}
