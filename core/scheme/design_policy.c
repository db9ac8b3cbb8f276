/* Draws squares and critical sets until one fits the policy. */
#include <stdio.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical.h"
#include "core/engine/generate.h"
#include "core/latin/orbits.h"
#include "core/scheme/divide.h"
#include "core/scheme/symmetry.h"

/* A dealt set is proved within a small share of what recovery may spend on it. */
#define DEAL_STEPS (LK_DEFAULT_STEPS / 4)
#define DRAW_STEPS (DEAL_STEPS / 3)

enum {
    DRAWS_FOR_OWN_THETA = 200,
    ROUNDS_WHEN_FUSSY = 16
};

typedef struct {
    lk_design *design;
    lk_part_needs claims;
    lk_need need;
    lk_rng *rng;
    uint64_t steps;  /* left for the whole deal */
    size_t smallest; /* and largest of the critical sets drawn, for the refusal */
    size_t largest;
} dealer;

/* One entry of each orbit, short orbits first so that the thinning drops them if it can. */
static lk_status list_orbits(dealer *state, lk_entry **entries, size_t *count, lk_error *err)
{
    lk_orbits all;
    const lk_status status =
        lk_orbits_of(&all, &state->design->square, &state->design->description.theta, err);
    if (status != LK_OK) {
        return status;
    }
    lk_rng_shuffle(state->rng, all.orbits, all.count, sizeof *all.orbits);
    *entries = lk_alloc(all.count, sizeof **entries);
    for (uint32_t length = 0; *entries != NULL && length != UINT32_MAX;) {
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
    lk_orbits_free(&all);
    return *entries != NULL ? LK_OK : LK_NO_MEMORY(err);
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
    lk_entry *entries = NULL;
    size_t count = 0;
    lk_status status = list_orbits(state, &entries, &count, err);
    if (status == LK_OK) {
        /* Building the table is work too, and at large orders most of it. */
        (void)lk_steps_take(&state->steps, 8 * (uint64_t)count * theta->n);
        uint64_t steps = lk_steps_take(&state->steps, DRAW_STEPS);
        status = lk_critical_thin(theta, entries, &count, &steps, err);
        state->steps += steps;
    }
    if (status == LK_OK) {
        state->smallest = count < state->smallest ? count : state->smallest;
        state->largest = count > state->largest ? count : state->largest;
        status = state->need.wishes.single_entry && count != state->need.orbits
                     ? LK_E_NO_FIT
                     : lk_divide(state->design, &state->claims, entries, count, state->rng, err);
    }
    lk_free(entries);
    return status;
}

static bool worth_another_draw(const dealer *state, lk_status status)
{
    return state->steps > 0 &&
           (status == LK_E_NO_FIT || status == LK_E_NO_SQUARE || status == LK_E_UNDECIDED);
}

static lk_status try_kind(dealer *state, lk_theta_kind kind, lk_error *err)
{
    lk_symmetry list[LK_SHORTLIST];
    const size_t count = lk_symmetry_shortlist(list, &state->need, kind, state->rng);
    lk_theta *theta = &state->design->description.theta;
    lk_status status = LK_E_NO_FIT;
    for (size_t i = 0; i < count && worth_another_draw(state, status); i++) {
        lk_symmetry_draw(theta, &list[i], state->rng);
        /* Ample where squares exist: the walk makes a few moves an orbit, of 4n steps each. */
        const uint64_t orbits = (uint64_t)theta->n * (list[i].cycles + 1U);
        status = draw_square(state, 512 * orbits * theta->n, err);
        status = status == LK_OK ? draw_set(state, err) : status;
    }
    return status;
}

static lk_status try_families(dealer *state, lk_error *err)
{
    const lk_theta_kind wanted = state->need.wishes.kind;
    lk_status status = LK_E_NO_FIT;
    if (wanted == LK_KIND_ANY && !state->need.wishes.single_entry) {
        status = try_kind(state, LK_KIND_ISOTOPISM + lk_rng_below(state->rng, 3), err);
    }
    for (size_t round = 0; round < ROUNDS_WHEN_FUSSY && worth_another_draw(state, status);
         round++) {
        status = try_kind(state, wanted, err);
    }
    return status == LK_E_NO_SQUARE || status == LK_E_UNDECIDED ? LK_E_NO_FIT : status;
}

static lk_status try_own_theta(dealer *state, lk_error *err)
{
    const lk_theta *theta = state->need.wishes.theta;
    state->design->description.theta = *theta;
    lk_status status = draw_square(state, DEAL_STEPS / 2, err);
    if (status != LK_OK) {
        return status;
    }
    if (lk_theta_order(theta) < state->need.length) {
        return LK_E_NO_FIT;
    }
    status = draw_set(state, err);
    for (size_t i = 1; i < DRAWS_FOR_OWN_THETA && worth_another_draw(state, status); i++) {
        status = draw_square(state, DRAW_STEPS, err);
        status = status == LK_OK ? draw_set(state, err) : status;
    }
    return status == LK_E_UNDECIDED && state->smallest != SIZE_MAX ? LK_E_NO_FIT : status;
}

static void explain_no_fit(const dealer *state, lk_error *err)
{
    const lk_design_options *wishes = &state->need.wishes;
    char seen[96] = "";
    if (wishes->theta != NULL && lk_theta_order(wishes->theta) < state->need.length) {
        snprintf(seen, sizeof seen, "; no orbit of this theta is longer than %u",
                 (unsigned)lk_theta_order(wishes->theta));
    } else if (state->smallest != SIZE_MAX) {
        snprintf(seen, sizeof seen, "; the critical sets found have %zu to %zu", state->smallest,
                 state->largest);
    }
    const char *subject = wishes->theta != NULL         ? "this theta"
                          : wishes->order != 0          ? "a square of this order"
                          : wishes->kind != LK_KIND_ANY ? "this kind of theta"
                          : wishes->single_entry        ? "a single-entry deal"
                                                        : "a square within the limits";
    lk_error_set(err, LK_E_NO_FIT,
                 "%s cannot fit the policy, which needs a critical set of %s %zu %s, in orbits of "
                 "length up to %zu (a clause and %d later substitutes)%s. Leave more to the dealer",
                 subject, wishes->single_entry ? "exactly" : "at least", state->need.orbits,
                 state->need.orbits == 1 ? "entry" : "entries", state->need.length,
                 LK_SPARE_ENTRIES, seen);
}

static lk_status check_wishes(const lk_design_options *wishes, lk_error *err)
{
    const lk_theta *theta = wishes->theta;
    if (wishes->order > LK_MAX_ORDER) {
        return LK_FAIL(err, LK_E_LIMIT, "the order is %zu; it must be 1 to %d", wishes->order,
                       LK_MAX_ORDER);
    }
    if (theta != NULL && wishes->order != 0 && wishes->order != theta->n) {
        return LK_FAIL(err, LK_E_USAGE, "theta is of order %u, not %zu", theta->n, wishes->order);
    }
    if (theta != NULL && wishes->kind != LK_KIND_ANY && wishes->kind != lk_theta_kind_of(theta)) {
        return LK_FAIL(err, LK_E_USAGE, "theta is of the kind %s, not %s",
                       lk_theta_kind_name(lk_theta_kind_of(theta)),
                       lk_theta_kind_name(wishes->kind));
    }
    return LK_OK;
}

lk_status lk_design_from_policy(lk_design *design, const lk_access *access,
                                const lk_design_options *wishes, lk_rng *rng, lk_error *err)
{
    *design = (lk_design){0};
    dealer state = {.design = design, .rng = rng, .steps = DEAL_STEPS, .smallest = SIZE_MAX};
    state.need.wishes = wishes != NULL ? *wishes : (lk_design_options){0};
    lk_status status = check_wishes(&state.need.wishes, err);
    if (status == LK_OK) {
        status = lk_access_copy(&design->description.access, access, err);
    }
    if (status == LK_OK) {
        status = lk_design_add_parts(design, err);
    }
    if (status == LK_OK) {
        status = lk_part_needs_of(&state.claims, access, err);
    }
    if (status == LK_OK) {
        state.need.orbits = access->part_count;
        state.need.length = state.claims.longest;
        status = state.need.wishes.theta != NULL ? try_own_theta(&state, err)
                                                 : try_families(&state, err);
    }
    if (status == LK_E_NO_FIT) {
        explain_no_fit(&state, err);
    }
    if (status != LK_OK) {
        lk_design_free(design);
    }
    lk_part_needs_free(&state.claims);
    return status;
}
