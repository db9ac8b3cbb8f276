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

lk_status lk_complete(lk_completion *completion, const lk_theta *theta, const lk_entry *entries,
                      size_t count, const lk_search *search, lk_error *err)
{
    static const lk_search plain = {0};
    *completion = (lk_completion){.verdict = LK_UNDECIDED};
    tally state = {.search = search != NULL ? search : &plain, .completion = completion};
    const uint64_t steps = state.search->steps != 0 ? state.search->steps : LK_DEFAULT_STEPS;

    lk_cover cover;
    lk_status status = lk_cover_init(&cover, theta, entries, count, steps, err);
    if (status != LK_OK) {
        return status == LK_E_UNDECIDED ? LK_OK : status;
    }
    status = run(&cover, entries, count, &state, err);
    lk_cover_free(&cover);

    if (completion->count > 1) {
        completion->verdict = LK_MULTIPLE;
    } else if (completion->exhausted) {
        completion->verdict = completion->count == 1 ? LK_UNIQUE : LK_NONE;
    }
    if (completion->count == 0) {
        lk_square_free(&completion->square);
    }
    return status;
}

const char *lk_verdict_name(lk_verdict verdict)
{
    static const char *const names[] = {"none", "unique", "multiple", "undecided"};
    return names[verdict];
}
