/*
 * A random walk over partial covers, after Stinson's hill climbing for triple systems: put an
 * option on a random uncovered item and evict as few others as possible. It needs no table and has
 * none of the long dead ends of a backtracking search, but cannot show that there is no square, so
 * it takes turns with the exact search.
 */
#include "core/engine/generate.h"

#include "core/base/memory.h"
#include "core/engine/cover.h"

typedef struct {
    lk_lines lines;
    lk_rng *rng;
    lk_option *owner; /* of each covered item */
    uint32_t *open;   /* the uncovered items */
    uint32_t *place_in_open;
    uint32_t open_count;
    lk_option *candidates;
    bool impossible; /* some item has no option at all */
} walk;

static bool is_covered(const walk *state, uint32_t item)
{
    return item != state->lines.item_count && state->place_in_open[item] == UINT32_MAX;
}

static void evict(walk *state, lk_option option)
{
    for (size_t i = 0; i < 3; i++) {
        if (is_covered(state, option.items[i])) {
            state->place_in_open[option.items[i]] = state->open_count;
            state->open[state->open_count++] = option.items[i];
        }
    }
}

static void place(walk *state, const lk_option *option)
{
    for (size_t i = 0; i < 3; i++) {
        const uint32_t item = option->items[i];
        if (is_covered(state, item)) {
            evict(state, state->owner[item]);
        }
        if (item != state->lines.item_count) {
            const uint32_t last = state->open[--state->open_count];
            state->open[state->place_in_open[item]] = last;
            state->place_in_open[last] = state->place_in_open[item];
            state->place_in_open[item] = UINT32_MAX;
            state->owner[item] = *option;
        }
    }
}

/* A `careless` move ignores evictions, to leave a corner where careful ones go round in circles. */
static void move(walk *state, bool careless)
{
    const uint32_t item = state->open[lk_rng_below(state->rng, state->open_count)];
    uint32_t count = 0;
    uint32_t fewest = UINT32_MAX;
    for (uint16_t point = 0; point < state->lines.theta->n; point++) {
        lk_option option;
        if (!lk_lines_option(&state->lines, lk_item_entry(&state->lines.items[item], point),
                             &option)) {
            continue;
        }
        uint32_t evictions = 0;
        for (size_t i = 0; i < 3 && !careless; i++) {
            evictions += is_covered(state, option.items[i]);
        }
        if (evictions < fewest) {
            fewest = evictions;
            count = 0;
        }
        if (evictions == fewest) {
            state->candidates[count++] = option;
        }
    }
    state->impossible = count == 0;
    if (count > 0) {
        place(state, &state->candidates[lk_rng_below(state->rng, count)]);
    }
}

static void wander(walk *state, uint64_t moves, uint64_t *steps)
{
    const uint64_t n = state->lines.theta->n;
    const uint64_t patience = 8 * n;
    uint64_t stalled = 0;
    for (; moves > 0 && *steps > 0 && state->open_count > 0 && !state->impossible; moves--) {
        const uint32_t before = state->open_count;
        const bool careless = stalled == patience;
        move(state, careless);
        stalled = careless || state->open_count + 2 < before ? 0 : stalled + 1;
        *steps -= *steps < 4 * n ? *steps : 4 * n;
    }
}

/* Gives the exact search up to `allowance` steps. LK_E_UNDECIDED unless it shows there is none. */
static lk_status refute(const lk_theta *theta, uint64_t allowance, uint64_t *steps, lk_error *err)
{
    allowance = allowance < *steps ? allowance : *steps;
    lk_cover cover;
    const lk_status status = lk_cover_init(&cover, theta, NULL, 0, allowance, err);
    if (status != LK_OK) {
        return status;
    }
    const lk_cover_end end = lk_cover_search(&cover, UINT32_MAX, NULL, NULL);
    *steps -= allowance - cover.steps;
    lk_cover_free(&cover);
    return end == LK_COVER_EXHAUSTED ? LK_E_NO_SQUARE : LK_E_UNDECIDED;
}

static lk_status take_turns(walk *state, uint64_t *steps, lk_error *err)
{
    const lk_theta *theta = state->lines.theta;
    lk_status status = LK_E_UNDECIDED;
    uint64_t moves = 16 * (uint64_t)state->lines.item_count + 64 * (uint64_t)theta->n;
    for (; status == LK_E_UNDECIDED && *steps > 0; moves *= 2) {
        wander(state, moves, steps);
        if (state->open_count == 0) {
            return LK_OK;
        }
        status =
            state->impossible ? LK_E_NO_SQUARE : refute(theta, 4 * moves * theta->n, steps, err);
    }
    if (status == LK_E_NO_SQUARE) {
        return LK_FAIL(err, status, "no Latin square of order %u has this theta as a symmetry",
                       theta->n);
    }
    if (status == LK_E_UNDECIDED) {
        return LK_FAIL(err, status,
                       "undecided: found no Latin square of order %u with this theta within the "
                       "step budget; there may be none",
                       theta->n);
    }
    return status;
}

lk_status lk_generate(lk_square *square, const lk_theta *theta, lk_rng *rng, uint64_t *steps,
                      lk_error *err)
{
    *square = (lk_square){0};
    walk state = {.rng = rng};
    lk_status status = lk_lines_init(&state.lines, theta, err);
    if (status != LK_OK) {
        return status;
    }
    const uint32_t item_count = state.lines.item_count;
    state.owner = lk_alloc(item_count, sizeof *state.owner);
    state.open = lk_alloc(item_count, sizeof *state.open);
    state.place_in_open = lk_alloc(item_count, sizeof *state.place_in_open);
    state.candidates = lk_alloc(theta->n, sizeof *state.candidates);
    if (state.owner == NULL || state.open == NULL || state.place_in_open == NULL ||
        state.candidates == NULL) {
        status = LK_NO_MEMORY(err);
        goto done;
    }
    for (; state.open_count < item_count; state.open_count++) {
        state.open[state.open_count] = state.place_in_open[state.open_count] = state.open_count;
    }
    status = take_turns(&state, steps, err);
    if (status == LK_OK) {
        status = lk_square_init(square, theta->n, err);
    }
    for (uint32_t item = 0; item < item_count && status == LK_OK; item++) {
        if (state.owner[item].items[0] == item) {
            lk_fill_orbit(square, theta, state.owner[item].entry);
        }
    }
done:
    lk_lines_free(&state.lines);
    lk_free(state.owner);
    lk_free(state.open);
    lk_free(state.place_in_open);
    lk_free(state.candidates);
    return status;
}
