#include "core/engine/subsets.h"

#include "core/base/memory.h"

lk_status lk_subsets_init(lk_subsets *subsets, const lk_theta *theta, const lk_entry *entries,
                          size_t count, uint64_t steps, lk_error *err)
{
    *subsets = (lk_subsets){0};
    LK_AUTO(lk_subsets) made = {.count = count};
    LK_TRY(lk_cover_init(&made.cover, theta, NULL, 0, steps, err));
    LK_TRY(LK_NEW(made.options, count, err));
    LK_TRY(LK_NEW(made.needed, count, err));
    for (size_t i = 0; i < count; i++) {
        const uint32_t option = made.options[i] = lk_cover_find(&made.cover, entries[i]);
        if (option == UINT32_MAX || made.cover.is_struck[option]) {
            return LK_FAIL(err, LK_E_INPUT, "entry %zu repeats or contradicts an orbit", i + 1);
        }
        lk_cover_choose(&made.cover, option);
    }
    lk_cover_rewind(&made.cover, 0);
    *subsets = LK_TAKE(made);
    return LK_OK;
}

void lk_subsets_free(lk_subsets *subsets)
{
    lk_cover_free(&subsets->cover);
    lk_free(subsets->options);
    lk_free(subsets->needed);
    *subsets = (lk_subsets){0};
}

/*
 * Everything outside first..end is chosen already. Halving the range makes n log n choices in all,
 * where testing each entry from scratch would make n².
 */
static bool mark_range(lk_subsets *subsets, size_t first, size_t end, bool drop)
{
    lk_cover *cover = &subsets->cover;
    if (end - first == 1) {
        /* With this orbit the completion is unique, so any other completion avoids it. */
        const lk_cover_end found = lk_cover_search(cover, subsets->options[first], NULL, NULL);
        subsets->needed[first] = found == LK_COVER_STOPPED;
        return found != LK_COVER_OUT_OF_STEPS;
    }
    const uint32_t depth = cover->depth;
    const size_t middle = first + (end - first) / 2;
    for (size_t i = middle; i < end; i++) {
        lk_cover_choose(cover, subsets->options[i]);
    }
    bool decided = mark_range(subsets, first, middle, drop);
    lk_cover_rewind(cover, depth);
    for (size_t i = first; i < middle; i++) {
        if (!drop || subsets->needed[i]) {
            lk_cover_choose(cover, subsets->options[i]);
        }
    }
    decided = decided && mark_range(subsets, middle, end, drop);
    lk_cover_rewind(cover, depth);
    return decided;
}

bool lk_subsets_mark_needed(lk_subsets *subsets, bool drop)
{
    return subsets->count == 0 || mark_range(subsets, 0, subsets->count, drop);
}
