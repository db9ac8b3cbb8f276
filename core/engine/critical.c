#include "core/engine/critical.h"

#include "core/engine/complete.h"
#include "core/engine/subsets.h"

static lk_status mark(lk_subsets *subsets, const lk_theta *theta, const lk_entry *entries,
                      size_t count, bool drop, uint64_t *steps, lk_error *err)
{
    LK_TRY(lk_subsets_init(subsets, theta, entries, count, *steps, err));
    const bool decided = lk_subsets_mark_needed(subsets, drop);
    *steps = subsets->cover.steps;
    return decided ? LK_OK : LK_OUT_OF_STEPS(err);
}

lk_status lk_critical_thin(const lk_theta *theta, lk_entry *entries, size_t *count, uint64_t *steps,
                           lk_error *err)
{
    LK_AUTO(lk_subsets) subsets = {0};
    LK_TRY(mark(&subsets, theta, entries, *count, true, steps, err));
    *count = 0;
    for (size_t i = 0; i < subsets.count; i++) {
        if (subsets.needed[i]) {
            entries[(*count)++] = entries[i];
        }
    }
    return LK_OK;
}

/* The first entry whose orbit an earlier one is in, or `count`. Wipes those orbits from `square`.
 */
static size_t first_repeat(lk_square *square, const lk_theta *theta, const lk_entry *entries,
                           size_t count)
{
    size_t i = 0;
    for (; i < count && lk_square_has(square, entries[i]); i++) {
        for (lk_entry e = entries[i]; lk_square_has(square, e); e = lk_theta_apply(theta, e)) {
            square->cells[lk_entry_cell(e, square->order)] = LK_EMPTY;
        }
    }
    return i;
}

lk_status lk_critical_check(lk_criticality *answer, size_t *spare, const lk_theta *theta,
                            const lk_entry *entries, size_t count, uint64_t *steps, lk_error *err)
{
    if (*steps == 0) {
        return LK_OUT_OF_STEPS(err);
    }
    lk_completion completion;
    LK_TRY(lk_complete(&completion, theta, entries, count, &(lk_search){.steps = *steps}, err));
    if (completion.verdict != LK_UNIQUE) {
        lk_square_free(&completion.square);
        *answer = completion.verdict == LK_NONE ? LK_NOT_COMPLETABLE : LK_NOT_UNIQUE;
        return completion.verdict == LK_UNDECIDED ? LK_OUT_OF_STEPS(err) : LK_OK;
    }
    *spare = first_repeat(&completion.square, theta, entries, count);
    lk_square_free(&completion.square);
    if (*spare == count) {
        LK_AUTO(lk_subsets) subsets = {0};
        LK_TRY(mark(&subsets, theta, entries, count, false, steps, err));
        for (*spare = 0; *spare < count && subsets.needed[*spare];) {
            ++*spare;
        }
    }
    *answer = *spare == count ? LK_CRITICAL : LK_NOT_MINIMAL;
    return LK_OK;
}
