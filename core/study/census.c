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
    LK_AUTO(lk_orbits) orbits = {0};
    LK_TRY(lk_orbits_of(&orbits, square, theta, err));
    LK_TRY(check_size(square, &orbits, err));
    LK_AUTO(lk_swaps) swaps = {0};
    LK_TRY(lk_swaps_init(&swaps, square, theta, &orbits, options->symmetries, err));
    LK_AUTO(lk_mask_set) trades = {0};
    LK_AUTO(lk_workers) workers;
    lk_workers_init(&workers, options, orbits.count >= THREADED_ORBITS);
    LK_TRY(lk_trades_find(&trades, &swaps, &workers, err));
    LK_TRY(lk_tally(census, &trades, &swaps.symmetry, &workers, err));
    sum_up(census, &orbits);
    return LK_OK;
}

void lk_census_example(lk_entry *entries, const lk_census *census, size_t size)
{
    for (uint64_t rest = census->examples[size]; rest != 0; rest &= rest - 1) {
        *entries++ = census->firsts[__builtin_ctzll(rest)];
    }
}
