#include "lib/read/recover.h"

#include "core/base/memory.h"

lk_status lk_recover_holdings(lk_buf *secret, const lk_manifest *manifest, const lk_buf *sealed,
                              const lk_holdings *const *holdings, size_t count, lk_error *err)
{
    LK_AUTO_FREE const lk_holding **by_part = NULL;
    LK_TRY(LK_NEW(by_part, manifest->description.access.part_count, err));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < holdings[i]->count; j++) {
            by_part[holdings[i]->items[j].part] = &holdings[i]->items[j];
        }
    }
    const lk_sealed_deal deal = {&manifest->description, manifest->id, manifest->wraps,
                                 sealed->data, sealed->length};
    return lk_recover(secret, &deal, by_part, err);
}
