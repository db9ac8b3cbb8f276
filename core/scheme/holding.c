#include "core/scheme/holding.h"

#include "core/base/memory.h"

bool lk_holding_fits(const lk_holding *holding, const lk_description *description)
{
    bool fits = holding->part < description->access.part_count &&
                holding->entry_count == description->shapes[holding->part].orbit_count;
    for (size_t i = 0; fits && i < holding->entry_count; i++) {
        fits = lk_entry_fits(holding->entries[i], description->theta.n);
    }
    return fits;
}

void lk_holdings_free(lk_holdings *holdings)
{
    for (size_t i = 0; i < holdings->count; i++) {
        lk_free(holdings->items[i].entries);
    }
    lk_free(holdings->items);
    *holdings = (lk_holdings){0};
}
