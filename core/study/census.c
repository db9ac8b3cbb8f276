#include "core/study/census.h"

#include "core/study/census/tally.h"
#include "core/study/census/trades.h"

enum {
    /* Below this many orbits a census is over before threads would pay. */
    THREADED_ORBITS = 22
};

static lk_status check_size(const lk_square *square, const lk_orbits *orbits, lk_error *err)
{
    if (orbits->count > LK_MAX_CENSUS_ORBITS) {
        return LK_FAIL(err, LK_E_UNDECIDED,
                       "past the budget: theta has %zu orbits, and a census takes at most %d",
                       orbits->count, LK_MAX_CENSUS_ORBITS);
    }
    if (square->order > LK_MAX_GROUP_SQUARE) {
        return LK_FAIL(err, LK_E_UNDECIDED,
                       "past the budget: the order is %u, and a census takes at most %d",
                       square->order, LK_MAX_GROUP_SQUARE);
    }
    return LK_OK;
}

static void sum_up(lk_census *census, const lk_orbits *orbits)
{
    census->orbit_count = census->smallest = orbits->count;
    for (size_t i = 0; i < orbits->count; i++) {
        census->firsts[i] = orbits->orbits[i].first;
    }
    for (size_t size = 0; size <= orbits->count; size++) {
        if (census->counts[size] > 0) {
            census->smallest = size < census->smallest ? size : census->smallest;
            census->largest = size;
        }
    }
}

lk_status lk_census_take(lk_census *census, const lk_square *square, const lk_theta *theta,
                         const lk_census_options *options, lk_error *err)
{
    *census = (lk_census){0};
    lk_orbits orbits;
    lk_swaps swaps = {0};
    lk_mask_set trades = {0};
    lk_status status = lk_orbits_of(&orbits, square, theta, err);
    lk_workers crew;
    lk_workers_init(&crew, options, orbits.count >= THREADED_ORBITS);
    if (status == LK_OK) {
        status = check_size(square, &orbits, err);
    }
    if (status == LK_OK) {
        status = lk_swaps_init(&swaps, square, theta, &orbits, options->symmetries, err);
    }
    if (status == LK_OK) {
        status = lk_trades_find(&trades, &swaps, &crew, err);
    }
    if (status == LK_OK) {
        status = lk_tally(census, &trades, &swaps.symmetry, &crew, err);
    }
    if (status == LK_OK) {
        sum_up(census, &orbits);
    }
    lk_workers_free(&crew);
    lk_mask_set_free(&trades);
    lk_swaps_free(&swaps);
    lk_orbits_free(&orbits);
    return status;
}

void lk_census_example(lk_entry *entries, const lk_census *census, size_t size)
{
    for (uint64_t rest = census->examples[size]; rest != 0; rest &= rest - 1) {
        *entries++ = census->firsts[__builtin_ctzll(rest)];
    }
}
