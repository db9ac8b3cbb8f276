/* From members' points to the holdings in their committees' boxes. */
#include <string.h>

#include "core/base/memory.h"
#include "core/scheme/committee.h"
#include "core/scheme/seal_keys.h"
#include "core/scheme/shamir.h"

size_t lk_committee_box_length(const lk_description *description, size_t committee)
{
    size_t length = LK_BOX_OVERHEAD;
    for (size_t part = 0; part < description->access.part_count; part++) {
        if (lk_bits_has(description->access.committees[committee].parts.bits, part)) {
            length += LK_KEY_BYTES + LK_BOXED_ENTRY_BYTES * description->shapes[part].orbit_count;
        }
    }
    return length;
}

static lk_status read_holding(lk_holding *holding, const uint8_t *plain, lk_error *err)
{
    memcpy(holding->key.bytes, plain, LK_KEY_BYTES);
    LK_TRY(LK_NEW(holding->entries, holding->entry_count, err));
    for (size_t i = 0; i < 3 * holding->entry_count; i++) {
        const uint8_t *number = plain + LK_KEY_BYTES + 2 * i;
        holding->entries[i / 3].at[i % 3] = (uint16_t)((number[0] | number[1] << 8) - 1);
    }
    return LK_OK;
}

static lk_status open_box(lk_holdings *opened, const lk_holding **by_part,
                          const lk_sealed_deal *deal, size_t committee, lk_committee_keys *keys,
                          lk_error *err)
{
    const lk_description *description = deal->description;
    const lk_buf *box = &description->boxes[committee];
    LK_AUTO_FREE uint8_t *plain = lk_alloc_locked(box->length, 1);
    if (plain == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_derive_committee_key(keys, deal->deal, committee);
    if (!lk_box_open(plain, &keys->box, box->data, box->length)) {
        return LK_FAIL(err, LK_E_SHARE, "the shares' points do not open committee %zu",
                       committee + 1);
    }
    for (size_t part = 0, at = 0; part < description->access.part_count; part++) {
        if (!lk_bits_has(description->access.committees[committee].parts.bits, part)) {
            continue;
        }
        const size_t orbits = description->shapes[part].orbit_count;
        lk_holding *holding = &opened->items[opened->count++];
        *holding = (lk_holding){.part = part, .entry_count = orbits};
        LK_TRY(read_holding(holding, plain + at, err));
        by_part[part] = by_part[part] != NULL ? by_part[part] : holding;
        at += LK_KEY_BYTES + LK_BOXED_ENTRY_BYTES * orbits;
    }
    return LK_OK;
}

static lk_status check_fit(const lk_holding *const *by_part, const lk_description *description,
                           lk_error *err)
{
    for (size_t part = 0; part < description->access.part_count; part++) {
        if (by_part[part] != NULL &&
            (by_part[part]->part != part || !lk_holding_fits(by_part[part], description))) {
            return LK_FAIL(err, LK_E_SHARE, "part %zu does not fit the deal's manifest", part + 1);
        }
    }
    return LK_OK;
}

lk_status lk_committees_open(lk_holdings *opened, const lk_holding **by_part,
                             const lk_sealed_deal *deal, lk_point *const *wanted, lk_error *err)
{
    const lk_access *access = &deal->description->access;
    LK_TRY(check_fit(by_part, deal->description, err));
    if (access->committee_count == 0) {
        return LK_OK;
    }
    size_t boxed = 0;
    for (size_t i = 0; i < access->committee_count; i++) {
        boxed += lk_bits_count(access->committees[i].parts.bits, LK_PART_WORDS);
    }
    opened->items = lk_alloc_locked(boxed, sizeof *opened->items);
    LK_AUTO_FREE lk_committee_keys *keys = lk_alloc_locked(1, sizeof *keys);
    if (opened->items == NULL || keys == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_gate_pass pass = {.access = access, .by_part = by_part, .wanted = wanted};
    for (size_t i = 0; i < access->committee_count; i++) {
        bool met = false;
        LK_TRY(lk_shamir_join(&keys->key, &met, &pass, access->committees[i].gate, err));
        if (met) {
            LK_TRY(open_box(opened, by_part, deal, i, keys, err));
        }
    }
    return check_fit(by_part, deal->description, err);
}
