/* Makes the holdings of an absent holder from those of enough others. */
#include "core/base/memory.h"
#include "core/scheme/committee.h"

static lk_status check_possible(const lk_access *access, const lk_holding *const *by_part,
                                const lk_part_set *wanted, lk_error *err)
{
    const lk_part_set held = lk_parts_held(by_part, access->part_count);
    const lk_part_set possible = lk_access_rebuildable(access, &held);
    return lk_bits_within(wanted->bits, possible.bits, LK_PART_WORDS)
               ? LK_OK
               : LK_FAIL(err, LK_E_NOT_ENOUGH, "not enough shares to rebuild this holder's");
}

/* Lists the wanted parts, with room for the points that nobody has brought. */
static lk_status make_room(lk_holdings *made, lk_point **points, const lk_description *description,
                           const lk_holding *const *by_part, const lk_part_set *wanted,
                           lk_error *err)
{
    made->items = lk_alloc_locked(lk_bits_count(wanted->bits, LK_PART_WORDS), sizeof *made->items);
    if (made->items == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t part = 0; part < description->access.part_count; part++) {
        if (!lk_bits_has(wanted->bits, part)) {
            continue;
        }
        lk_holding *holding = &made->items[made->count++];
        holding->part = part;
        if (by_part[part] == NULL) {
            LK_TRY(lk_holding_add_points(holding, description, NULL, err));
            points[part] = holding->points;
        }
    }
    return LK_OK;
}

lk_status lk_holdings_rebuild(lk_holdings *rebuilt, const lk_sealed_deal *deal,
                              const lk_holding *const *by_part, const lk_part_set *wanted,
                              lk_error *err)
{
    *rebuilt = (lk_holdings){0};
    const lk_description *description = deal->description;
    const size_t parts = description->access.part_count;
    LK_TRY(check_possible(&description->access, by_part, wanted, err));
    LK_AUTO_FREE const lk_holding **held = lk_memdup(by_part, parts, sizeof(const lk_holding *));
    LK_AUTO_FREE lk_point **points = lk_alloc(parts, sizeof(lk_point *));
    if (held == NULL || points == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO(lk_holdings) made = {0};
    LK_AUTO(lk_holdings) opened = {0};
    LK_TRY(make_room(&made, points, description, by_part, wanted, err));
    /* A holder who consents gives no committee's key away. */
    const lk_part_set given = lk_parts_held(by_part, parts);
    if (!lk_bits_within(wanted->bits, given.bits, LK_PART_WORDS)) {
        LK_TRY(lk_committees_open(&opened, held, deal, points, err));
    }
    for (size_t i = 0; i < made.count; i++) {
        const lk_holding *model = held[made.items[i].part];
        if (model != NULL) {
            LK_TRY(lk_holding_substitute(&made.items[i], model, description, model->offset, err));
        }
    }
    *rebuilt = LK_TAKE(made);
    return LK_OK;
}
