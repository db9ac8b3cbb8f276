#include "server/dealer/deals/verify.h"

#include "server/dealer/deals/history.h"
#include "server/dealer/deals/loaded.h"
#include "server/storage/custody.h"

lk_status lk_deal_verify(lk_tx *tx, const lk_dealer *dealer, const char *id, lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    unsigned with = LK_WITH_ALL;
    LK_TRY(lk_deals_note_version(tx, &with, err));
    LK_TRY(lk_loaded_deal_fetch(tx, &deal, dealer, id, with, err));
    LK_TRY(lk_loaded_deal_verify(&deal, err));
    return lk_history_check(tx, &deal.stored, err);
}

lk_status lk_deal_verify_next(lk_tx *tx, const lk_dealer *dealer, int64_t *position, lk_error *err)
{
    LK_AUTO(lk_buf) id = {0};
    LK_TRY(lk_deals_next(tx, position, &id, err));
    const lk_status status = lk_deal_verify(tx, dealer, lk_buf_text(&id), err);
    return status == LK_E_NOT_FOUND ? lk_deal_damaged(lk_buf_text(&id), "its id is wrong", err)
                                    : status;
}
