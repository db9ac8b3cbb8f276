/* From holdings to the secret, by way of the completion engine. */
#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/scheme/committee.h"

/* Only the slot's own entries are used: that is the search that the dealer has run. */
static lk_status complete_slot(lk_square *square, const lk_description *description,
                               const lk_part_set *slot, const lk_holding *const *by_part,
                               lk_error *err)
{
    LK_AUTO(lk_buf) entries = {0};
    for (size_t part = 0; part < description->access.part_count; part++) {
        if (lk_bits_has(slot->bits, part) && by_part[part] != NULL) {
            lk_buf_add(&entries, by_part[part]->entries,
                       by_part[part]->entry_count * sizeof(lk_entry));
        }
    }
    LK_TRY(lk_buf_check(&entries, err));
    lk_completion completion;
    LK_TRY(lk_complete_exactly(&completion, &description->theta, (const void *)entries.data,
                               entries.length / sizeof(lk_entry), &(lk_search){0}, err));
    *square = completion.square;
    if (completion.verdict == LK_UNIQUE) {
        return LK_OK;
    }
    if (completion.verdict == LK_UNDECIDED) {
        return LK_FAIL(err, LK_E_UNDECIDED,
                       "undecided: the square could not be completed within the step budget");
    }
    return LK_FAIL(err, LK_E_SHARE, "the shares' entries have %s completion",
                   completion.verdict == LK_NONE ? "no" : "more than one");
}

lk_status lk_recover(lk_buf *secret, const lk_sealed_deal *deal, const lk_holding *const *given,
                     lk_error *err)
{
    const lk_access *access = &deal->description->access;
    LK_AUTO_FREE const lk_holding **by_part =
        lk_memdup(given, access->part_count, sizeof(const lk_holding *));
    if (by_part == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO(lk_holdings) opened = {0};
    LK_TRY(lk_committees_open(&opened, by_part, deal, NULL, err));
    const lk_part_set held = lk_parts_held(by_part, access->part_count);
    const size_t slot = lk_access_covered_slot(access, &held);
    if (slot == SIZE_MAX) {
        return LK_FAIL(err, LK_E_NOT_ENOUGH, "not enough shares");
    }
    LK_AUTO_FREE lk_part_key *keys = lk_alloc_locked(access->part_count, sizeof *keys);
    if (keys == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t part = 0; part < access->part_count; part++) {
        if (by_part[part] != NULL) {
            keys[part] = by_part[part]->key;
        }
    }
    LK_AUTO(lk_square) square = {0};
    LK_TRY(complete_slot(&square, deal->description, &access->slots[slot], by_part, err));
    return lk_unseal(secret, deal, slot, &square, keys, err);
}
