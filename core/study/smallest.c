#include "core/study/smallest.h"

#include <inttypes.h>

#include "core/base/memory.h"
#include "core/base/random.h"
#include "core/study/smallest/hitting.h"

enum {
    /* Larger trades are looked for only when a set meets all of these. */
    LISTED_TRADE_CELLS = 12,
    /* The first cells are chosen up to symmetry, and each choice of them is a piece of work. */
    PLANNED_CELLS = 5,
    /* Below this order the search is over before threads would pay. */
    THREADED_ORDER = 7,
    FIRST_TRIES = 16
};

typedef struct {
    lk_board board;
    lk_trade_list trades;
    const lk_elements *symmetries;
    lk_workers workers;
    size_t size; /* of the sets that are being tried */
    lk_branch *branches;
    size_t branch_count;
    atomic_size_t winner; /* the first branch known to hold a set, or branch_count */
    uint64_t set;
} smallest_job;

static void smallest_job_free(smallest_job *job)
{
    lk_free(job->trades.cells);
    lk_free(job->branches);
    lk_workers_free(&job->workers);
}

/* A critical set, from dropping in random order each cell that the rest can do without. */
static uint64_t some_critical_set(const lk_board *board, lk_rng *rng)
{
    uint8_t cells[LK_BOARD_CELLS];
    const size_t count = lk_cell_count(board->cells);
    for (size_t i = 0; i < count; i++) {
        cells[i] = (uint8_t)i;
    }
    lk_rng_shuffle(rng, cells, count, sizeof *cells);
    uint64_t set = board->cells;
    uint64_t steps = 0;
    for (size_t i = 0; i < count; i++) {
        const uint64_t fewer = set & ~lk_cell_bit(cells[i]);
        set = lk_board_missed_trade(board, fewer, &steps) == 0 ? fewer : set;
    }
    return set;
}

static void offer(lk_smallest *smallest, uint64_t set)
{
    if (lk_cell_count(set) < smallest->at_most) {
        smallest->at_most = lk_cell_count(set);
        smallest->example = set;
    }
}

static uint64_t image_of(const smallest_job *job, size_t element, size_t cell)
{
    const lk_square *square = job->board.square;
    const lk_entry entry = lk_square_entry(square, cell);
    return lk_cell_bit(
        lk_entry_cell(lk_element_apply(job->symmetries, element, entry), square->order));
}

/* The cell, and its images under the symmetries that fix each chosen cell. */
static uint64_t cells_alike(const smallest_job *job, uint64_t chosen, size_t cell)
{
    uint64_t alike = lk_cell_bit(cell);
    for (size_t i = 0; job->symmetries != NULL && i < job->symmetries->count; i++) {
        uint64_t rest = chosen;
        while (rest != 0 && image_of(job, i, lk_first_cell(rest)) == (rest & -rest)) {
            rest &= rest - 1;
        }
        alike |= rest == 0 ? image_of(job, i, cell) : 0;
    }
    return alike;
}

/*
 * Divides a branch into pieces of work. The symmetries that fix each chosen cell also keep the
 * allowed cells, so they map a set with a cell like one already tried to a set that has been seen.
 */
static lk_status plan(smallest_job *job, lk_branch branch, lk_error *err)
{
    LK_AUTO_FREE uint64_t *room = NULL;
    lk_trade_list unmet = {0};
    if (branch.left > 0 && lk_cell_count(branch.chosen) < PLANNED_CELLS) {
        LK_TRY(LK_NEW(room, job->trades.count, err));
        unmet.cells = room;
        lk_trades_unmet(&unmet, &job->trades, branch);
    }
    if (unmet.count == 0) {
        LK_TRY(LK_GROW(job->branches, job->branch_count + 1, err));
        job->branches[job->branch_count++] = branch;
        return LK_OK;
    }
    uint8_t cells[LK_BOARD_CELLS];
    const size_t count = lk_cells_to_try(cells, &unmet);
    for (size_t i = 0; i < count; i++) {
        const uint64_t cell = lk_cell_bit(cells[i]);
        if ((branch.allowed & cell) != 0) {
            const lk_branch next = {branch.chosen | cell, branch.allowed & ~cell, branch.left - 1};
            LK_TRY(plan(job, next, err));
            branch.allowed &= ~cells_alike(job, branch.chosen, cells[i]);
        }
    }
    return LK_OK;
}

static void *search_branches(void *context)
{
    smallest_job *job = context;
    lk_workers *workers = &job->workers;
    LK_AUTO_FREE uint64_t *room = lk_alloc((job->size + 1) * job->trades.count, sizeof *room);
    if (room == NULL) {
        lk_workers_fail_for_memory(workers);
        return NULL;
    }
    for (size_t i = lk_workers_ticket(workers); i < job->winner && lk_workers_spend(workers, 0);
         i = lk_workers_ticket(workers)) {
        uint64_t set;
        if (lk_hitting_set_find(&set, &job->board, &job->trades, job->branches[i], room, workers)) {
            pthread_mutex_lock(&workers->lock);
            if (i < job->winner) {
                job->winner = i;
                job->set = set;
            }
            pthread_mutex_unlock(&workers->lock);
        }
    }
    return NULL;
}

/* Finds a critical set as small as the lower bound, or raises the bound. */
static lk_status try_lower_bound(smallest_job *job, lk_smallest *smallest, lk_error *err)
{
    job->size = smallest->at_least;
    job->branch_count = 0;
    LK_TRY(plan(job, (lk_branch){.allowed = job->board.cells, .left = job->size}, err));
    job->winner = job->branch_count;
    const lk_status status = lk_workers_run(&job->workers, LK_STAGE_COUNTING, job->branch_count,
                                            search_branches, job, err);
    if (status == LK_E_UNDECIDED) {
        const uint64_t steps = job->workers.options->steps;
        return LK_FAIL(err, status, "past the budget: the search needs more than %" PRIu64 " steps",
                       steps == 0 ? LK_CENSUS_STEPS : steps);
    }
    LK_TRY(status == LK_E_CANCELLED ? LK_FAIL(err, status, "the search was stopped") : status);
    if (job->winner < job->branch_count) {
        offer(smallest, job->set);
    } else {
        smallest->at_least++;
    }
    return LK_OK;
}

lk_status lk_smallest_find(lk_smallest *smallest, const lk_square *square,
                           const lk_census_options *options, lk_error *err)
{
    *smallest = (lk_smallest){.at_most = SIZE_MAX};
    if (square->order > LK_MAX_SMALLEST_ORDER) {
        return LK_FAIL(err, LK_E_UNDECIDED, "the order is %u, and this search takes at most %d",
                       square->order, LK_MAX_SMALLEST_ORDER);
    }
    LK_AUTO(smallest_job) job = {.symmetries = options->symmetries};
    lk_workers_init(&job.workers, options, square->order >= THREADED_ORDER);
    lk_board_init(&job.board, square);
    lk_rng rng;
    lk_rng_from_seed(&rng, 0);
    for (size_t i = 0; i < FIRST_TRIES; i++) {
        offer(smallest, some_critical_set(&job.board, &rng));
    }
    LK_TRY(lk_board_small_trades(&job.trades.cells, &job.trades.count, &job.board,
                                 LISTED_TRADE_CELLS, err));
    while (smallest->at_least < smallest->at_most) {
        LK_TRY(try_lower_bound(&job, smallest, err));
    }
    return LK_OK;
}

void lk_smallest_example(lk_entry *entries, const lk_smallest *smallest, const lk_square *square)
{
    for (uint64_t rest = smallest->example; rest != 0; rest &= rest - 1) {
        *entries++ = lk_square_entry(square, lk_first_cell(rest));
    }
}
