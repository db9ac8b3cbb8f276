#include "server/dealer/voucher.h"

#include "server/dealer/deals/loaded.h"
#include "server/storage/key_change.h"

typedef struct {
    const lk_dealer *dealer;
    const lk_signer *signer;
} search;

static lk_status find_oldest(lk_tx *tx, void *context, lk_error *err)
{
    search *found = context;
    LK_AUTO(lk_buf) id = {0};
    LK_AUTO(lk_loaded_deal) deal = {0};
    found->signer = found->dealer->signer;
    LK_TRY(lk_deal_longest_awaited(tx, &id, err));
    if (id.length > 0) {
        LK_TRY(lk_loaded_deal_fetch(tx, &deal, found->dealer, lk_buf_text(&id), 0, err));
        found->signer = lk_dealer_signer(found->dealer, &deal.manifest.inviter);
    }
    return LK_OK;
}

lk_status lk_dealer_voucher(const lk_signer **signer, const lk_dealer *dealer, const char *named,
                            lk_error *err)
{
    search found = {.dealer = dealer, .signer = dealer->signer};
    lk_public_key key;
    if (named != NULL && !lk_paserk_parse(&key, named)) {
        return LK_FAIL(err, LK_E_INPUT, "dealer must be a key that starts with " LK_PASERK_HEADER);
    }
    if (named != NULL) {
        found.signer = lk_dealer_signer(dealer, &key);
    } else if (dealer->old_count > 0) {
        LK_TRY(lk_store_read(dealer->store, find_oldest, &found, err));
    }
    *signer = found.signer;
    return *signer != NULL ? LK_OK
                           : LK_FAIL(err, LK_E_NOT_FOUND, "this dealer has never had that key");
}
