#include "core/study/find.h"

#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical.h"
#include "core/study/forced.h"

enum {
    MOVES_BEFORE_CENSUS = 200,
    MOST_ADDED = 12
};

typedef struct {
    const lk_square *square;
    const lk_theta *theta;
    const lk_wanted_set *wanted;
    lk_orbits orbits;
    uint64_t steps;
    lk_entry *set; /* critical, once the first thinning is done */
    size_t count;
    lk_entry *trial;
} walk;

static void walk_free(walk *at)
{
    lk_free(at->set);
    lk_free(at->trial);
    lk_orbits_free(&at->orbits);
}

static size_t distance(size_t a, size_t b)
{
    return a > b ? a - b : b - a;
}

static bool holds(const lk_entry *entries, size_t count, lk_entry entry)
{
    for (size_t i = 0; i < count; i++) {
        if (lk_entry_equal(entries[i], entry)) {
            return true;
        }
    }
    return false;
}

/* Adds a few orbits and thins again, old ones first. Keeps the result unless its size is worse. */
static lk_status move(walk *at, lk_error *err)
{
    lk_rng *rng = at->wanted->rng;
    size_t count = at->count;
    memcpy(at->trial, at->set, count * sizeof *at->set);
    lk_rng_shuffle(rng, at->trial, count, sizeof *at->trial);
    for (uint32_t adding = 1 + lk_rng_below(rng, MOST_ADDED); adding > 0; adding--) {
        const lk_entry entry =
            at->orbits.orbits[lk_rng_below(rng, (uint32_t)at->orbits.count)].first;
        if (!holds(at->trial, count, entry)) {
            at->trial[count++] = entry;
        }
    }
    /* The engine does not charge for building its table. */
    const uint64_t table = (uint64_t)lk_square_size(at->square) * at->square->order;
    at->steps = at->steps > table ? at->steps - table : 0;
    LK_TRY(lk_critical_thin(at->theta, at->trial, &count, &at->steps, err));
    const size_t size = at->wanted->size;
    if (distance(count, size) <= distance(at->count, size)) {
        memcpy(at->set, at->trial, count * sizeof *at->set);
        at->count = count;
    }
    return LK_OK;
}

static lk_status refuse_size(const lk_census *census, size_t size, lk_error *err)
{
    LK_AUTO(lk_buf) sizes = {0};
    for (size_t each = census->smallest; each <= census->largest; each++) {
        if (census->counts[each] > 0) {
            lk_buf_printf(&sizes, "%s%zu", each == census->smallest ? "" : ", ", each);
        }
    }
    LK_TRY(lk_buf_check(&sizes, err));
    return LK_FAIL(err, LK_E_NOT_FOUND, "no critical set has size %zu; the sizes are: %s", size,
                   lk_buf_text(&sizes));
}

static lk_status settle_by_census(walk *at, lk_error *err)
{
    LK_AUTO(lk_elements) elements = {0};
    LK_TRY(lk_elements_if_listable(&elements, at->square, err));
    lk_census census;
    lk_census_options options = at->wanted->census;
    options.symmetries = &elements;
    LK_TRY(lk_census_take(&census, at->square, at->theta, &options, err));
    at->count = at->wanted->size;
    if (census.counts[at->count] == 0) {
        return refuse_size(&census, at->count, err);
    }
    lk_census_example(at->set, &census, at->count);
    return LK_OK;
}

/* LK_E_UNDECIDED once the steps or the moves are used up. */
static lk_status move_to_size(walk *at, size_t most_moves, lk_error *err)
{
    for (size_t moves = 0; at->count != at->wanted->size; moves++) {
        if (at->steps == 0 || moves == most_moves) {
            return LK_E_UNDECIDED;
        }
        LK_TRY(move(at, err));
    }
    return LK_OK;
}

static lk_status reach_size(walk *at, lk_error *err)
{
    const size_t size = at->wanted->size;
    const size_t tau = lk_tau(at->theta, &at->orbits);
    if (size < tau || size > at->orbits.count) {
        return LK_FAIL(
            err, LK_E_NOT_FOUND,
            "no critical set has size %zu: there are %zu orbits, of which %zu are forced", size,
            at->orbits.count, tau);
    }
    const bool countable = at->orbits.count <= LK_MAX_CENSUS_ORBITS;
    const lk_status status = move_to_size(at, countable ? MOVES_BEFORE_CENSUS : SIZE_MAX, err);
    if (status != LK_E_UNDECIDED) {
        return status;
    }
    if (countable) {
        return settle_by_census(at, err);
    }
    return LK_FAIL(err, LK_E_UNDECIDED,
                   "undecided: no critical set of size %zu turned up within the step budget; the "
                   "nearest had size %zu",
                   size, at->count);
}

static int in_reading_order(const void *left, const void *right)
{
    const size_t a = lk_entry_cell(*(const lk_entry *)left, LK_MAX_ORDER);
    const size_t b = lk_entry_cell(*(const lk_entry *)right, LK_MAX_ORDER);
    return (a > b) - (a < b);
}

static lk_status search(walk *at, lk_error *err)
{
    at->count = at->orbits.count;
    at->set = lk_alloc(at->count, sizeof *at->set);
    at->trial = lk_alloc(at->count, sizeof *at->trial);
    if (at->set == NULL || at->trial == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < at->count; i++) {
        at->set[i] = at->orbits.orbits[i].first;
    }
    lk_rng_shuffle(at->wanted->rng, at->set, at->count, sizeof *at->set);
    LK_TRY(lk_critical_thin(at->theta, at->set, &at->count, &at->steps, err));
    return at->wanted->size != LK_ANY_SIZE ? reach_size(at, err) : LK_OK;
}

lk_status lk_critical_find(lk_entry **entries, size_t *count, const lk_square *square,
                           const lk_theta *theta, const lk_wanted_set *wanted, lk_error *err)
{
    *entries = NULL;
    *count = 0;
    LK_AUTO(walk) at = {.square = square,
                        .theta = theta,
                        .wanted = wanted,
                        .steps = wanted->steps == 0 ? LK_DEFAULT_STEPS : wanted->steps};
    LK_TRY(lk_orbits_of(&at.orbits, square, theta, err));
    LK_TRY(search(&at, err));
    qsort(at.set, at.count, sizeof *at.set, in_reading_order);
    *entries = at.set;
    *count = at.count;
    at.set = NULL;
    return LK_OK;
}
