#include "core/scheme/holding.h"

#include <string.h>

#include "core/base/memory.h"

bool lk_holding_fits(const lk_holding *holding, const lk_description *description)
{
    bool fits = holding->part < description->access.part_count &&
                holding->entry_count == description->shapes[holding->part].orbit_count &&
                holding->point_count == description->shapes[holding->part].point_count;
    for (size_t i = 0; fits && i < holding->entry_count; i++) {
        fits = lk_entry_fits(holding->entries[i], description->theta.n);
    }
    return fits;
}

lk_status lk_holding_add_points(lk_holding *holding, const lk_description *description,
                                const lk_point *points, lk_error *err)
{
    holding->point_count = description->shapes[holding->part].point_count;
    if (holding->point_count == 0) {
        return LK_OK;
    }
    holding->points = lk_alloc_locked(holding->point_count, sizeof *holding->points);
    if (holding->points == NULL) {
        return LK_NO_MEMORY(err);
    }
    if (points != NULL) {
        memcpy(holding->points, points, holding->point_count * sizeof *points);
    }
    return LK_OK;
}

lk_part_set lk_parts_held(const lk_holding *const *by_part, size_t part_count)
{
    lk_part_set held = {0};
    for (size_t part = 0; part < part_count; part++) {
        if (by_part[part] != NULL) {
            lk_bits_add(held.bits, part);
        }
    }
    return held;
}

void lk_holdings_free(lk_holdings *holdings)
{
    for (size_t i = 0; i < holdings->count; i++) {
        lk_free(holdings->items[i].entries);
        lk_free(holdings->items[i].points);
    }
    lk_free(holdings->items);
    *holdings = (lk_holdings){0};
}
