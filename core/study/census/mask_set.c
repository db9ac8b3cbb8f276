#include "core/study/census/mask_set.h"

#include "core/base/memory.h"

enum {
    FIRST_CAPACITY = 64,
    /* 512 MiB, and half as much again while growing to it. */
    LAST_CAPACITY = 1 << 26
};

static uint64_t *slot_of(const lk_mask_set *set, uint64_t mask)
{
    /* The top bits of the product, so that growing walks both tables in order. */
    size_t at = (mask * UINT64_C(0x9E3779B97F4A7C15) >> 32) * set->capacity >> 32;
    while (set->slots[at] != 0 && set->slots[at] != mask) {
        at = (at + 1) & (set->capacity - 1);
    }
    return &set->slots[at];
}

bool lk_mask_set_has(const lk_mask_set *set, uint64_t mask)
{
    return set->count > 0 && *slot_of(set, mask) != 0;
}

static lk_status grow(lk_mask_set *set, lk_error *err)
{
    if (set->capacity == LAST_CAPACITY) {
        return LK_FAIL(err, LK_E_UNDECIDED,
                       "past the budget: more than %zu trades, which is all that fits in memory",
                       set->count);
    }
    lk_mask_set larger = {set->count, set->capacity == 0 ? FIRST_CAPACITY : 2 * set->capacity,
                          NULL};
    larger.slots = lk_alloc(larger.capacity, sizeof *larger.slots);
    if (larger.slots == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < set->capacity; i++) {
        if (set->slots[i] != 0) {
            *slot_of(&larger, set->slots[i]) = set->slots[i];
        }
    }
    lk_free(set->slots);
    *set = larger;
    return LK_OK;
}

lk_status lk_mask_set_add(lk_mask_set *set, uint64_t mask, lk_error *err)
{
    if (set->count >= set->capacity / 4 * 3) {
        LK_TRY(grow(set, err));
    }
    uint64_t *slot = slot_of(set, mask);
    set->count += *slot == 0;
    *slot = mask;
    return LK_OK;
}

void lk_mask_set_free(lk_mask_set *set)
{
    lk_free(set->slots);
    *set = (lk_mask_set){0};
}
