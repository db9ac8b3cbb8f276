/* Makes holdings: from a design for its holders, and from another holding for a substitute. */
#include "core/base/memory.h"
#include "core/scheme/holding.h"

/* Gives `holding` the entries that lie `holding->offset - from` steps after `entries`. */
static lk_status move_entries(lk_holding *holding, const lk_description *description,
                              const lk_entry *entries, uint32_t from, lk_error *err)
{
    const lk_part_shape *shape = &description->shapes[holding->part];
    holding->entry_count = shape->orbit_count;
    LK_TRY(LK_NEW(holding->entries, shape->orbit_count, err));
    for (size_t i = 0; i < shape->orbit_count; i++) {
        const size_t length = shape->lengths[i];
        const size_t steps = (holding->offset + length - from % length) % length;
        holding->entries[i] = lk_theta_advance(&description->theta, entries[i], steps);
    }
    return LK_OK;
}

lk_status lk_holdings_deal(lk_holdings *holdings, const lk_design *design, const lk_part_key *keys,
                           size_t holder, lk_error *err)
{
    const lk_description *description = &design->description;
    const lk_access *access = &description->access;
    size_t count = 0;
    for (size_t part = 0; part < access->part_count; part++) {
        count += lk_bits_has(access->parts[part].bits, holder);
    }
    *holdings = (lk_holdings){0};
    LK_AUTO(lk_holdings) dealt = {.items = lk_alloc_locked(count, sizeof *dealt.items)};
    if (dealt.items == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t part = 0; part < access->part_count; part++) {
        if (lk_bits_has(access->parts[part].bits, holder)) {
            lk_holding *holding = &dealt.items[dealt.count++];
            holding->part = part;
            holding->offset = lk_description_offset(description, part, holder);
            holding->key = keys[part];
            LK_TRY(move_entries(holding, description, design->bases[part], 0, err));
            if (design->points != NULL) {
                LK_TRY(lk_holding_add_points(holding, description, design->points[part], err));
            }
        }
    }
    *holdings = LK_TAKE(dealt);
    return LK_OK;
}

lk_status lk_holding_substitute(lk_holding *substitute, const lk_holding *holding,
                                const lk_description *description, uint32_t offset, lk_error *err)
{
    *substitute = (lk_holding){.part = holding->part, .offset = offset};
    if (!lk_holding_fits(holding, description)) {
        return LK_FAIL(err, LK_E_SHARE, "the share does not fit the deal's manifest");
    }
    if (offset >= lk_part_capacity(&description->shapes[holding->part])) {
        return LK_FAIL(err, LK_E_ORBIT_USED_UP,
                       "every entry in an orbit of part %zu has been issued; rotate the deal to "
                       "make room",
                       holding->part + 1);
    }
    LK_TRY(move_entries(substitute, description, holding->entries, holding->offset, err));
    substitute->key = holding->key;
    return lk_holding_add_points(substitute, description, holding->points, err);
}
