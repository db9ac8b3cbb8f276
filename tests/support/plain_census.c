#include "tests/support/plain_census.h"

#include <stdlib.h>

#include "core/base/memory.h"
#include "core/latin/orbits.h"

enum {
    MOST = 16
};

typedef struct {
    uint64_t *sets;
    size_t count;
} family;

typedef struct {
    const lk_square *square;
    const lk_theta *theta;
    bool trivial;
    lk_orbits orbits;
    uint32_t filled[MOST]; /* for each row, its filled columns */
    uint32_t in_row[MOST];
    uint32_t in_column[MOST];
    family ending_in[LK_MAX_CENSUS_ORBITS]; /* the trades, by their last orbit */
    plain_result result;
} listing;

static void add(family *to, uint64_t set)
{
    to->sets = lk_grow(to->sets, to->count + 1, sizeof *to->sets);
    if (to->sets == NULL) {
        abort();
    }
    to->sets[to->count++] = set;
}

static bool holds_member(uint64_t set, const family *of)
{
    for (size_t i = 0; i < of->count; i++) {
        if ((of->sets[i] & ~set) == 0) {
            return true;
        }
    }
    return false;
}

static void toggle(listing *at, lk_entry entry, size_t length)
{
    for (size_t i = 0; i < length; i++, entry = lk_theta_apply(at->theta, entry)) {
        at->filled[entry.at[LK_ROW]] ^= 1U << entry.at[LK_COLUMN];
        at->in_row[entry.at[LK_ROW]] ^= 1U << entry.at[LK_SYMBOL];
        at->in_column[entry.at[LK_COLUMN]] ^= 1U << entry.at[LK_SYMBOL];
    }
}

static bool fits(const listing *at, lk_entry entry)
{
    const uint32_t used = at->in_row[entry.at[LK_ROW]] | at->in_column[entry.at[LK_COLUMN]];
    return ((used >> entry.at[LK_SYMBOL] | at->filled[entry.at[LK_ROW]] >> entry.at[LK_COLUMN]) &
            1U) == 0;
}

/* Writes the entry's orbit and returns its length, or 0 if it does not fit. */
static size_t place(listing *at, lk_entry first, uint64_t *differs)
{
    size_t length = 0;
    lk_entry entry = first;
    do {
        if (!fits(at, entry)) {
            toggle(at, first, length);
            return 0;
        }
        toggle(at, entry, 1);
        length++;
        if (!lk_square_has(at->square, entry)) {
            *differs |= UINT64_C(1) << at->orbits.of_cell[lk_entry_cell(entry, at->square->order)];
        }
        entry = lk_theta_apply(at->theta, entry);
    } while (!lk_entry_equal(entry, first));
    return length;
}

static void note_square(listing *at, uint64_t differs)
{
    at->result.squares++;
    for (uint64_t rest = at->trivial ? 0 : differs; rest != 0; rest &= rest - 1) {
        if (holds_member(differs, &at->ending_in[__builtin_ctzll(rest)])) {
            return;
        }
    }
    if (differs != 0) {
        add(&at->ending_in[63 - __builtin_clzll(differs)], differs);
    }
}

static void list_squares(listing *at, uint16_t row, uint64_t differs)
{
    const uint16_t n = at->square->order;
    const uint32_t all = (1U << n) - 1;
    while (row < n && at->filled[row] == all) {
        row++;
    }
    if (row == n) {
        note_square(at, differs);
        return;
    }
    const uint16_t column = (uint16_t)__builtin_ctz(~at->filled[row]);
    const size_t cell = (size_t)row * n + column;
    const uint32_t own = 1U << at->square->cells[cell];
    /* L's own symbol first, so that small trades are known early. */
    for (uint32_t left = all & ~(at->in_row[row] | at->in_column[column]); left != 0;) {
        const uint32_t symbol = (left & own) != 0 ? own : left & -left;
        const lk_entry entry = {{row, column, (uint16_t)__builtin_ctz(symbol)}};
        left ^= symbol;
        uint64_t more = differs;
        const size_t length = place(at, entry, &more);
        if (length > 0 &&
            !(at->trivial && symbol != own && holds_member(more, &at->ending_in[cell]))) {
            list_squares(at, row, more);
        }
        toggle(at, entry, length);
    }
}

/* In order of size. */
static family minimal_trades(const listing *at)
{
    family minimal = {0};
    for (int size = 1; size <= LK_MAX_CENSUS_ORBITS; size++) {
        for (size_t last = 0; last < LK_MAX_CENSUS_ORBITS; last++) {
            for (size_t i = 0; i < at->ending_in[last].count; i++) {
                const uint64_t trade = at->ending_in[last].sets[i];
                if (__builtin_popcountll(trade) == size && !holds_member(trade, &minimal)) {
                    add(&minimal, trade);
                }
            }
        }
    }
    return minimal;
}

/*
 * Murakami and Uno's MMCS. `trades` holds those that the chosen orbits meet at most once, and is
 * followed by room for the deeper levels.
 */
static void hit(uint64_t *counts, uint64_t chosen, uint64_t candidates, uint64_t *trades,
                size_t count)
{
    uint64_t branches = 0;
    int fewest = 65;
    for (size_t i = 0; i < count; i++) {
        if ((trades[i] & chosen) == 0 && __builtin_popcountll(trades[i] & candidates) < fewest) {
            branches = trades[i] & candidates;
            fewest = __builtin_popcountll(branches);
        }
    }
    if (fewest == 65) {
        counts[__builtin_popcountll(chosen)]++;
    }
    for (; branches != 0; branches &= branches - 1) {
        const uint64_t more = chosen | (branches & -branches);
        uint64_t *kept = trades + count;
        size_t kept_count = 0;
        uint64_t needed = 0;
        for (size_t i = 0; i < count; i++) {
            const uint64_t met = trades[i] & more;
            if ((met & (met - 1)) == 0) {
                needed |= met;
                kept[kept_count++] = trades[i];
            }
        }
        candidates &= ~more;
        if (needed == more) {
            hit(counts, more, candidates, kept, kept_count);
        }
    }
}

plain_result plain_census(const lk_square *square, const lk_theta *theta)
{
    listing at = {.square = square, .theta = theta, .trivial = lk_theta_is_trivial(theta)};
    if (square->order > MOST || lk_orbits_of(&at.orbits, square, theta, NULL) != LK_OK ||
        at.orbits.count > LK_MAX_CENSUS_ORBITS) {
        abort();
    }
    list_squares(&at, 0, 0);
    const family minimal = minimal_trades(&at);
    uint64_t *levels = lk_grow(minimal.sets, minimal.count * (at.orbits.count + 2), sizeof *levels);
    if (levels == NULL) {
        abort();
    }
    hit(at.result.counts, 0, UINT64_MAX, levels, minimal.count);
    lk_free(levels);
    for (size_t last = 0; last < LK_MAX_CENSUS_ORBITS; last++) {
        lk_free(at.ending_in[last].sets);
    }
    lk_orbits_free(&at.orbits);
    return at.result;
}
