/* Completion by the exact search alone, which is all that recovery uses. */
#include "core/engine/complete.h"
#include "core/engine/cover.h"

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
    LK_TRY(lk_square_init(&completion->square, cover->lines.theta->n, err));
    for (size_t i = 0; i < count && !cover->contradiction; i++) {
        if (!lk_square_has(&completion->square, entries[i])) {
            lk_fill_orbit(&completion->square, cover->lines.theta, entries[i]);
        }
    }
    if (state->search->visit != NULL) {
        LK_TRY(lk_square_copy(&state->scratch, &completion->square, err));
    }
    completion->exhausted =
        lk_cover_search(cover, UINT32_MAX, on_solution, state) == LK_COVER_EXHAUSTED;
    lk_square_free(&state->scratch);
    completion->verdict = completion->count > 1    ? LK_MULTIPLE
                          : !completion->exhausted ? LK_UNDECIDED
                          : completion->count == 1 ? LK_UNIQUE
                                                   : LK_NONE;
    return LK_OK;
}

lk_status lk_complete_exactly(lk_completion *completion, const lk_theta *theta,
                              const lk_entry *entries, size_t count, const lk_search *search,
                              lk_error *err)
{
    *completion = (lk_completion){.verdict = LK_UNDECIDED};
    const uint64_t steps = search->steps != 0 ? search->steps : LK_DEFAULT_STEPS;
    LK_AUTO(lk_cover) cover = {0};
    const lk_status built = lk_cover_init(&cover, theta, entries, count, steps, err);
    if (built == LK_E_UNDECIDED) {
        return LK_OK;
    }
    LK_TRY(built);
    const lk_status status =
        run(&cover, entries, count, &(tally){.search = search, .completion = completion}, err);
    if (completion->count == 0) { /* as it is after any failure */
        lk_square_free(&completion->square);
    }
    return status;
}
