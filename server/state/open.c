#include "server/state/open.h"

#include "server/upgrade/deals.h"

lk_status lk_dealer_open(lk_dealer *dealer, const lk_config *config, const lk_keys *keys,
                         lk_error *err)
{
    bool tied = false;
    *dealer = lk_dealer_of_keys(keys);
    LK_TRY(lk_store_has_dealer(config->database, &tied, err));
    if (!tied) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the database holds no dealer's data; give the settings that latinkeyd "
                       "serves with");
    }
    LK_TRY(lk_keys_check_database(keys, config->database, err));
    LK_TRY(lk_store_open(&dealer->store, config->database, dealer->signer, err));
    return lk_dealer_upgrade(dealer, err);
}
