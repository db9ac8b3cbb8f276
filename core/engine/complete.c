#include "core/engine/complete.h"

#include <string.h>

#include "core/engine/cover.h"
#include "core/engine/walk.h"

/* The exact search alone settles every dealt set of a common size within this. */
#define FIRST_TURN UINT64_C(16000000)

typedef struct {
    const lk_search *search;
    lk_completion *completion;
    lk_square scratch; /* the given orbits, and the last solution shown to a visitor */
} tally;

static void fill_choices(lk_square *square, const lk_cover *cover)
{
    for (uint32_t i = 0; i < cover->depth; i++) {
        lk_fill_orbit(square, cover->lines.theta, cover->options[cover->choices[i].option].entry);
    }
}

static bool on_solution(const lk_cover *cover, void *context)
{
    tally *state = context;
    const lk_search *search = state->search;
    if (state->completion->count++ == 0) {
        fill_choices(&state->completion->square, cover);
    }
    if (search->visit != NULL) {
        fill_choices(&state->scratch, cover);
        if (!search->visit(&state->scratch, search->context)) {
            return false;
        }
    }
    return search->count || state->completion->count < 2;
}

static lk_status run(lk_cover *cover, const lk_entry *entries, size_t count, tally *state,
                     lk_error *err)
{
    lk_completion *completion = state->completion;
    lk_status status = lk_square_init(&completion->square, cover->lines.theta->n, err);
    for (size_t i = 0; i < count && status == LK_OK && !cover->contradiction; i++) {
        if (!lk_square_has(&completion->square, entries[i])) {
            lk_fill_orbit(&completion->square, cover->lines.theta, entries[i]);
        }
    }
    if (status == LK_OK && state->search->visit != NULL) {
        status = lk_square_copy(&state->scratch, &completion->square, err);
    }
    if (status == LK_OK) {
        completion->exhausted =
            lk_cover_search(cover, UINT32_MAX, on_solution, state) == LK_COVER_EXHAUSTED;
    }
    lk_square_free(&state->scratch);
    return status;
}

static lk_status search_exactly(lk_completion *completion, const lk_theta *theta,
                                const lk_entry *entries, size_t count, const lk_search *search,
                                uint64_t steps, lk_error *err)
{
    lk_square_free(&completion->square);
    *completion = (lk_completion){0};
    lk_cover cover;
    lk_status status = lk_cover_init(&cover, theta, entries, count, steps, err);
    if (status != LK_OK) {
        return status == LK_E_UNDECIDED ? LK_OK : status;
    }
    status = run(&cover, entries, count, &(tally){.search = search, .completion = completion}, err);
    lk_cover_free(&cover);
    return status;
}

/* Backtracking can lose itself in a nearly empty square, where a walk finds two at once. */
static lk_status look_for_two(lk_completion *completion, const lk_theta *theta,
                              const lk_entry *entries, size_t count, uint64_t steps, lk_error *err)
{
    lk_rng rng;
    lk_rng_from_seed(&rng, steps);
    lk_walk walk;
    lk_square found[2] = {{0}, {0}};
    lk_status status = lk_walk_init(&walk, theta, entries, count, &rng, err);
    for (size_t i = 0; i < 2 && status == LK_OK && lk_walk_run(&walk, &steps); i++) {
        status = lk_square_init(&found[i], theta->n, err);
        if (status == LK_OK) {
            lk_walk_take(&walk, &found[i]);
        }
    }
    if (found[1].cells != NULL &&
        memcmp(found[0].cells, found[1].cells, lk_square_size(found) * sizeof(uint16_t)) != 0) {
        lk_square_free(&completion->square);
        *completion = (lk_completion){.count = 2, .square = found[0]};
    } else {
        lk_square_free(&found[0]);
    }
    lk_square_free(&found[1]);
    lk_walk_free(&walk);
    return status;
}

static bool is_settled(const lk_completion *completion)
{
    return completion->exhausted || completion->count > 1;
}

lk_status lk_complete(lk_completion *completion, const lk_theta *theta, const lk_entry *entries,
                      size_t count, const lk_search *search, lk_error *err)
{
    static const lk_search plain = {0};
    search = search != NULL ? search : &plain;
    *completion = (lk_completion){0};
    uint64_t steps = search->steps != 0 ? search->steps : LK_DEFAULT_STEPS;
    const bool one_turn = search->exact || search->count || search->visit != NULL;
    lk_status status = LK_OK;
    for (uint64_t turn = one_turn ? steps : FIRST_TURN;
         status == LK_OK && steps > 0 && !is_settled(completion);
         turn = turn < steps / 16 ? 16 * turn : steps) {
        status = search_exactly(completion, theta, entries, count, search,
                                lk_steps_take(&steps, turn), err);
        if (status == LK_OK && steps > 0 && !is_settled(completion)) {
            status =
                look_for_two(completion, theta, entries, count, lk_steps_take(&steps, turn), err);
        }
    }
    completion->verdict = completion->count > 1    ? LK_MULTIPLE
                          : !completion->exhausted ? LK_UNDECIDED
                          : completion->count == 1 ? LK_UNIQUE
                                                   : LK_NONE;
    if (status != LK_OK || completion->count == 0) {
        lk_square_free(&completion->square);
    }
    return status;
}

const char *lk_uniqueness_name(lk_uniqueness verdict)
{
    static const char *const names[] = {"none", "unique", "multiple", "undecided"};
    return names[verdict];
}
