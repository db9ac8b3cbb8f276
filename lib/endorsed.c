#include "lib/endorsed.h"

#include "core/base/memory.h"
#include "core/scheme/committee.h"

static void place(const lk_holding **by_part, const lk_share *share)
{
    for (size_t i = 0; i < share->holdings.count; i++) {
        by_part[share->holdings.items[i].part] = &share->holdings.items[i];
    }
}

static lk_status recover_with(const lk_verdict *verdict, const lk_share *tested, lk_error *err)
{
    const lk_manifest *manifest = verdict->manifest;
    const size_t parts = manifest->description.access.part_count;
    LK_AUTO_FREE const lk_holding **by_part = lk_alloc(parts, sizeof(const lk_holding *));
    LK_AUTO_FREE lk_point **none_wanted = lk_alloc(parts, sizeof(lk_point *));
    if (by_part == NULL || none_wanted == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < verdict->share_count; i++) {
        place(by_part, verdict->shares[i]);
    }
    for (size_t i = 0; i < verdict->share_count; i++) {
        if (!lk_share_is_endorsed(&verdict->shares[i]->token)) {
            place(by_part, verdict->shares[i]);
        }
    }
    place(by_part, tested);
    const lk_sealed_deal deal = {&manifest->description, manifest->id, manifest->wraps,
                                 verdict->sealed->data, verdict->sealed->length};
    LK_AUTO(lk_holdings) opened = {0};
    LK_AUTO(lk_buf) secret = {0};
    LK_TRY(lk_committees_open(&opened, by_part, &deal, none_wanted, err));
    return lk_recover(&secret, &deal, by_part, err);
}

lk_status lk_endorsed_check(const lk_verdict *verdict, lk_error *err)
{
    for (size_t i = 0; i < verdict->share_count; i++) {
        const lk_share *share = verdict->shares[i];
        const lk_status status =
            lk_share_is_endorsed(&share->token) ? recover_with(verdict, share, err) : LK_OK;
        if (status == LK_E_SHARE) {
            lk_error_prefix(err, "the shares recover, but not when the appointee %s is relied on",
                            share->holder.text);
        }
        LK_TRY(status);
    }
    return LK_OK;
}
