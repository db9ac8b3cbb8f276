#include "core/engine/complete.h"

#include <string.h>

#include "core/engine/walk.h"

/* The exact search alone settles every dealt set of a common size within this. */
#define FIRST_TURN UINT64_C(16000000)

/* Backtracking can lose itself in a nearly empty square, where a walk finds two at once. */
static lk_status look_for_two(lk_completion *completion, const lk_theta *theta,
                              const lk_entry *entries, size_t count, uint64_t steps, lk_error *err)
{
    lk_rng rng;
    lk_rng_from_seed(&rng, steps);
    LK_AUTO(lk_walk) walk = {0};
    LK_AUTO(lk_square) first = {0};
    LK_AUTO(lk_square) second = {0};
    LK_TRY(lk_walk_init(&walk, theta, entries, count, &rng, err));
    lk_square *const found[] = {&first, &second};
    for (size_t i = 0; i < 2; i++) {
        if (!lk_walk_run(&walk, &steps)) {
            return LK_OK;
        }
        LK_TRY(lk_square_init(found[i], theta->n, err));
        lk_walk_take(&walk, found[i]);
    }
    if (memcmp(first.cells, second.cells, lk_square_size(&first) * sizeof *first.cells) != 0) {
        lk_square_free(&completion->square);
        *completion = (lk_completion){.verdict = LK_MULTIPLE, .count = 2, .square = first};
        first = (lk_square){0};
    }
    return LK_OK;
}

static lk_status take_turns(lk_completion *completion, const lk_theta *theta,
                            const lk_entry *entries, size_t count, uint64_t steps, lk_error *err)
{
    *completion = (lk_completion){.verdict = LK_UNDECIDED};
    for (uint64_t turn = FIRST_TURN; steps > 0 && completion->verdict == LK_UNDECIDED;
         turn = turn < steps / 16 ? 16 * turn : steps) {
        const lk_search search = {.steps = lk_steps_take(&steps, turn)};
        lk_square_free(&completion->square);
        LK_TRY(lk_complete_exactly(completion, theta, entries, count, &search, err));
        if (steps > 0 && completion->verdict == LK_UNDECIDED) {
            LK_TRY(
                look_for_two(completion, theta, entries, count, lk_steps_take(&steps, turn), err));
        }
    }
    return LK_OK;
}

lk_status lk_complete(lk_completion *completion, const lk_theta *theta, const lk_entry *entries,
                      size_t count, const lk_search *search, lk_error *err)
{
    if (search != NULL && (search->count || search->visit != NULL)) {
        return lk_complete_exactly(completion, theta, entries, count, search, err);
    }
    const uint64_t steps = search != NULL && search->steps != 0 ? search->steps : LK_DEFAULT_STEPS;
    const lk_status status = take_turns(completion, theta, entries, count, steps, err);
    if (status != LK_OK) {
        lk_square_free(&completion->square);
    }
    return status;
}

const char *lk_uniqueness_name(lk_uniqueness verdict)
{
    static const char *const names[] = {"none", "unique", "multiple", "undecided"};
    return names[verdict];
}
