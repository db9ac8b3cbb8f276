#include "core/study/census/pruners.h"

#include <stdlib.h>

#include "core/base/memory.h"

static int compare_masks(const void *left, const void *right)
{
    const uint64_t a = *(const uint64_t *)left;
    const uint64_t b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

lk_status lk_pruners_add(lk_pruners *pruners, const lk_mask_set *trades, int size, lk_error *err)
{
    LK_AUTO_FREE uint64_t *fresh = NULL;
    LK_TRY(LK_NEW(fresh, trades->count, err));
    size_t count = 0;
    for (size_t i = 0; i < trades->capacity; i++) {
        if (__builtin_popcountll(trades->slots[i]) == size) {
            fresh[count++] = trades->slots[i];
        }
    }
    /* The order in the set depends on the threads; the steps that a census takes should not. */
    if (pruners->count + count > LK_PRUNERS) {
        qsort(fresh, count, sizeof *fresh, compare_masks);
    }
    for (size_t i = 0; i < count && pruners->count < LK_PRUNERS; i++) {
        const size_t index = pruners->count++;
        pruners->trades[index] = fresh[i];
        lk_bits_add((uint64_t *)pruners->all.lanes, index);
        for (uint64_t rest = fresh[i]; rest != 0; rest &= rest - 1) {
            lk_bits_add((uint64_t *)pruners->holding[__builtin_ctzll(rest)].lanes, index);
        }
    }
    return LK_OK;
}
