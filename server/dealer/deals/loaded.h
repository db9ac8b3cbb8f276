/* A stored deal as acts work with it: its manifest read, and its holders as they are today. */
#ifndef LK_SERVER_DEALER_DEALS_LOADED_H
#define LK_SERVER_DEALER_DEALS_LOADED_H

#include "lib/pool.h"
#include "server/dealer/call.h"
#include "server/dealer/deals/manifests.h"
#include "server/storage/deals.h"

enum {
    LK_WITH_ALL = LK_WITH_SEALED | LK_WITH_KIT
};

/* Public. Start from {0}. Holder i of `stored` is holder i of `roster`. */
typedef struct {
    lk_stored_deal stored;
    lk_manifest manifest; /* on loan: never change it */
    lk_manifest_loan *loan;
    lk_buf sealed; /* if loaded with LK_WITH_SEALED; unwrapped, or empty if that fails */
    /* Later substitutes follow the manifest's holders. The revoked hold no part. */
    lk_access roster;
} lk_loaded_deal;

/* LK_E_NOT_FOUND for text that is no deal's id. */
LK_MUST lk_status lk_deal_id_find(lk_deal_id *id, const char *text, lk_error *err);

/* Always loads the manifest and the holders; `with` may add the rest. Free it in any case. */
LK_MUST lk_status lk_loaded_deal_load(lk_loaded_deal *deal, const lk_dealer *dealer, const char *id,
                                      unsigned with, lk_error *err);

/* The same within a transaction. */
LK_MUST lk_status lk_loaded_deal_fetch(lk_tx *tx, lk_loaded_deal *deal, const lk_dealer *dealer,
                                       const char *id, unsigned with, lk_error *err);

/* The second half of both, for a `stored` that the caller loaded. */
LK_MUST lk_status lk_loaded_deal_read(lk_loaded_deal *deal, const lk_dealer *dealer, lk_error *err);

/* Fails while the kit awaits the entry of a holder who is not revoked. */
LK_MUST lk_status lk_loaded_deal_check_relayed(const lk_loaded_deal *deal, lk_error *err);

/* The checks of lk_deal_verify that reading leaves out. Load it with LK_WITH_ALL. */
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

/* Loads the deal that is to replace deal `id`. If there is none, `next` is left zeroed. */
LK_MUST lk_status lk_successor_load(lk_tx *tx, lk_stored_deal *next, const char *id, lk_error *err);

/* NULL if the deal, loaded with its holders, has none of that name. */
const lk_stored_holder *lk_holder_named(const lk_stored_deal *deal, const char *name);

/* Storage gives "" for a text that was NULL. */
bool lk_stored_text_is(const char *stored, const char *text);

lk_holder_set lk_everybody(void);

#endif
