/* Draws squares and critical sets until one fits the policy. */
#include <stdio.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical.h"
#include "core/engine/generate.h"
#include "core/latin/orbits.h"
#include "core/scheme/cycle_structure.h"
#include "core/scheme/divide.h"

/* A dealt set is proved within a small share of what recovery may spend on it. */
#define DEAL_STEPS (LK_DEFAULT_STEPS / 4)
#define DRAW_STEPS (DEAL_STEPS / 3)

enum {
    DRAWS_FOR_OWN_THETA = 200,
    MOST_ROUNDS = 16
};

typedef struct {
    lk_design *design;
    lk_part_needs parts;
    lk_need need;
    lk_rng *rng;
    uint64_t steps;  /* left for the whole deal */
    size_t smallest; /* and largest of the critical sets drawn, for the refusal */
    size_t largest;
} dealer;

/* One entry of each orbit, short orbits first so that the thinning drops them if it can. */
static lk_status list_orbits(dealer *state, lk_entry **entries, size_t *count, lk_error *err)
{
    LK_AUTO(lk_orbits) all = {0};
    LK_TRY(lk_orbits_of(&all, &state->design->square, &state->design->description.theta, err));
    lk_rng_shuffle(state->rng, all.orbits, all.count, sizeof *all.orbits);
    LK_TRY(LK_NEW(*entries, all.count, err));
    for (uint32_t length = 0; length != UINT32_MAX;) {
        uint32_t next = UINT32_MAX;
        for (size_t i = 0; i < all.count; i++) {
            if (all.orbits[i].length == length) {
                (*entries)[(*count)++] = all.orbits[i].first;
            } else if (all.orbits[i].length > length && all.orbits[i].length < next) {
                next = all.orbits[i].length;
            }
        }
        length = next;
    }
    return LK_OK;
}

static lk_status draw_square(dealer *state, uint64_t most_steps, lk_error *err)
{
    lk_design *design = state->design;
    lk_square_free(&design->square);
    uint64_t steps = lk_steps_take(&state->steps, most_steps);
    const lk_status status =
        lk_generate(&design->square, &design->description.theta, state->rng, &steps, err);
    state->steps += steps;
    return status;
}

static lk_status draw_set(dealer *state, lk_error *err)
{
    const lk_theta *theta = &state->design->description.theta;
    LK_AUTO_FREE lk_entry *entries = NULL;
    size_t count = 0;
    LK_TRY(list_orbits(state, &entries, &count, err));
    /* Building the table is work too, and at large orders most of it. */
    (void)lk_steps_take(&state->steps, 8 * (uint64_t)count * theta->n);
    uint64_t steps = lk_steps_take(&state->steps, DRAW_STEPS);
    const lk_status thinned = lk_critical_thin(theta, entries, &count, &steps, err);
    state->steps += steps;
    LK_TRY(thinned);
    state->smallest = count < state->smallest ? count : state->smallest;
    state->largest = count > state->largest ? count : state->largest;
    if (state->need.options.single_entry && count != state->need.orbits) {
        return LK_E_NO_FIT;
    }
    return lk_divide(state->design, &state->parts, entries, count, state->rng, err);
}

static lk_status draw_square_and_set(dealer *state, uint64_t most_steps, lk_error *err)
{
    LK_TRY(draw_square(state, most_steps, err));
    return draw_set(state, err);
}

static bool worth_another_draw(const dealer *state, lk_status status)
{
    return state->steps > 0 &&
           (status == LK_E_NO_FIT || status == LK_E_NO_SQUARE || status == LK_E_UNDECIDED);
}

static lk_status try_kind(dealer *state, lk_theta_kind kind, lk_error *err)
{
    lk_cycle_structure list[LK_SHORTLIST];
    const size_t count = lk_cycle_structure_shortlist(list, &state->need, kind, state->rng);
    lk_theta *theta = &state->design->description.theta;
    lk_status status = LK_E_NO_FIT;
    for (size_t i = 0; i < count && worth_another_draw(state, status); i++) {
        lk_cycle_structure_draw(theta, &list[i], state->rng);
        /* Ample where squares exist: the walk makes a few moves an orbit, of 4n steps each. */
        const uint64_t orbits = (uint64_t)theta->n * (list[i].cycles + 1U);
        status = draw_square_and_set(state, 512 * orbits * theta->n, err);
    }
    return status;
}

static lk_status try_forms(dealer *state, lk_error *err)
{
    const lk_theta_kind wanted = state->need.options.kind;
    lk_status status = LK_E_NO_FIT;
    if (wanted == LK_KIND_ANY && !state->need.options.single_entry) {
        status = try_kind(state, LK_KIND_ISOTOPISM + lk_rng_below(state->rng, 3), err);
    }
    for (size_t round = 0; round < MOST_ROUNDS && worth_another_draw(state, status); round++) {
        status = try_kind(state, wanted, err);
    }
    return status == LK_E_NO_SQUARE || status == LK_E_UNDECIDED ? LK_E_NO_FIT : status;
}

static lk_status try_own_theta(dealer *state, lk_error *err)
{
    const lk_theta *theta = state->need.options.theta;
    state->design->description.theta = *theta;
    LK_TRY(draw_square(state, DEAL_STEPS / 2, err));
    if (lk_theta_order(theta) < state->need.length) {
        return LK_E_NO_FIT;
    }
    lk_status status = draw_set(state, err);
    for (size_t i = 1; i < DRAWS_FOR_OWN_THETA && worth_another_draw(state, status); i++) {
        status = draw_square_and_set(state, DRAW_STEPS, err);
    }
    return status == LK_E_UNDECIDED && state->smallest != SIZE_MAX ? LK_E_NO_FIT : status;
}

static void explain_no_fit(const dealer *state, lk_error *err)
{
    const lk_design_options *options = &state->need.options;
    char seen[96] = "";
    if (options->theta != NULL && lk_theta_order(options->theta) < state->need.length) {
        snprintf(seen, sizeof seen, "; no orbit of this theta is longer than %u",
                 (unsigned)lk_theta_order(options->theta));
    } else if (state->smallest != SIZE_MAX) {
        snprintf(seen, sizeof seen, "; the critical sets found have %zu to %zu", state->smallest,
                 state->largest);
    }
    const char *subject = options->theta != NULL         ? "this theta"
                          : options->order != 0          ? "a square of this order"
                          : options->kind != LK_KIND_ANY ? "this kind of theta"
                          : options->single_entry        ? "a single-entry deal"
                                                         : "a square within the limits";
    lk_error_set(err, LK_E_NO_FIT,
                 "%s cannot fit the policy, which needs a critical set of %s %zu %s, in orbits of "
                 "length up to %zu (a clause and %d later substitutes)%s. Leave more to the dealer",
                 subject, options->single_entry ? "exactly" : "at least", state->need.orbits,
                 state->need.orbits == 1 ? "entry" : "entries", state->need.length,
                 LK_SPARE_ENTRIES, seen);
}

static lk_status check_options(const lk_design_options *options, lk_error *err)
{
    const lk_theta *theta = options->theta;
    if (options->order > LK_MAX_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; it must be 1 to %d", options->order,
                       LK_MAX_ORDER);
    }
    if (theta != NULL && options->order != 0 && options->order != theta->n) {
        return LK_FAIL(err, LK_E_USAGE, "theta is of order %u, not %zu", theta->n, options->order);
    }
    if (theta != NULL && options->kind != LK_KIND_ANY && options->kind != lk_theta_kind_of(theta)) {
        return LK_FAIL(err, LK_E_USAGE, "theta is of the kind %s, not %s",
                       lk_theta_kind_name(lk_theta_kind_of(theta)),
                       lk_theta_kind_name(options->kind));
    }
    return LK_OK;
}

static lk_status draw_design(dealer *state, const lk_access *access, lk_error *err)
{
    LK_TRY(check_options(&state->need.options, err));
    LK_TRY(lk_access_copy(&state->design->description.access, access, err));
    LK_TRY(lk_design_add_parts(state->design, err));
    LK_TRY(lk_description_count_points(&state->design->description, err));
    /* The square knows nothing of points. A committee takes an entry that a holder may have too. */
    const lk_access square = {.holder_count = access->holder_count,
                              .holders = access->holders,
                              .part_count = lk_access_square_parts(access),
                              .parts = access->parts,
                              .slot_count = access->slot_count,
                              .slots = access->slots};
    LK_TRY(lk_part_needs_of(&state->parts, &square, err));
    state->need.orbits = square.part_count;
    state->need.length = state->parts.longest;
    return state->need.options.theta != NULL ? try_own_theta(state, err) : try_forms(state, err);
}

lk_status lk_design_from_policy(lk_design *design, const lk_access *access,
                                const lk_design_options *options, lk_rng *rng, lk_error *err)
{
    *design = (lk_design){0};
    dealer state = {.design = design, .rng = rng, .steps = DEAL_STEPS, .smallest = SIZE_MAX};
    state.need.options = options != NULL ? *options : (lk_design_options){0};
    const lk_status status = draw_design(&state, access, err);
    if (status == LK_E_NO_FIT) {
        explain_no_fit(&state, err);
    }
    if (status != LK_OK) {
        lk_design_free(design);
    }
    lk_part_needs_free(&state.parts);
    return status;
}
