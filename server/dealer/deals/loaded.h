/* A stored deal as routes work with it: its manifest read, and its holders as they are today. */
#ifndef LK_SERVER_DEALER_DEALS_LOADED_H
#define LK_SERVER_DEALER_DEALS_LOADED_H

#include "lib/pool.h"
#include "server/dealer/deals/manifests.h"
#include "server/http/route.h"
#include "server/storage/deals.h"

/* Public. Start from {0}. Holder i of `stored` is holder i of `roster`. */
typedef struct {
    lk_stored_deal stored;
    lk_manifest manifest; /* on loan: never change it */
    lk_manifest_loan *loan;
    lk_buf sealed; /* if loaded with LK_WITH_SEALED; unwrapped, or empty if that fails */
    lk_access
        roster; /* later substitutes follow the manifest's holders; the revoked hold no part */
} lk_loaded_deal;

/* The `{id}` of the path. LK_E_NOT_FOUND for text that is no deal's id. */
LK_MUST lk_status lk_request_deal_id(const lk_request *request, lk_deal_id *id, lk_error *err);

/* Always loads the manifest and the holders; `with` may add LK_WITH_SEALED. Free it in any case. */
LK_MUST lk_status lk_loaded_deal_load(lk_loaded_deal *deal, const lk_dealer *dealer, const char *id,
                                      unsigned with, lk_error *err);

/* The second half of lk_loaded_deal_load, for a `stored` that the caller loaded in a transaction.
 */
LK_MUST lk_status lk_loaded_deal_read(lk_loaded_deal *deal, const lk_dealer *dealer, lk_error *err);

/* The checks of lk_deal_verify that reading leaves out. Load the deal with LK_WITH_SEALED. */
LK_MUST lk_status lk_loaded_deal_verify(const lk_loaded_deal *deal, lk_error *err);

/* The part of that which concerns the sealed secret. An erased one fails it. */
LK_MUST lk_status lk_loaded_deal_check_sealed(const lk_loaded_deal *deal, lk_error *err);

/* LK_E_STORAGE, with a message that names the deal, `what` is wrong, and the remedy. */
LK_MUST lk_status lk_deal_damaged(const char *id, const char *what, lk_error *err);

/* LK_E_DEAL_RETIRED if it is retired. A pending deal serves as an active one does. */
LK_MUST lk_status lk_deal_in_force(const char *id, lk_deal_state state, lk_error *err);

/* A pool with the dealer's own copies, which sets revoked shares aside. It borrows `deal`. */
LK_MUST lk_status lk_loaded_deal_pool(lk_pool **pool, const lk_loaded_deal *deal, lk_error *err);

void lk_loaded_deal_free(lk_loaded_deal *deal);

#endif
