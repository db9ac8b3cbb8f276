/* Which acts earn a deal which LK_EXPOSED_* marks, and how the marks are told. */
#ifndef LK_SERVER_DEALER_DEALS_EXPOSURE_H
#define LK_SERVER_DEALER_DEALS_EXPOSURE_H

#include "proto/share/manifest.h"
#include "server/storage/deals.h"

/* To whom a deal's shares go. Borrowed, and either may be NULL. */
typedef struct {
    json_t
        *recipients; /* as in a request. Whoever is not in it gets a share or card in the clear */
    json_t *relayed; /* names whose recipient is the client's own key */
} lk_delivery;

/* For handing out a deal's shares. */
unsigned lk_exposure_of_delivery(const lk_manifest *manifest, const lk_delivery *delivery);

/* Gives `next`, which a rotation makes from `old`, its origin and marks. It borrows from `old`. */
void lk_exposure_inherit(lk_stored_deal *next, const lk_stored_deal *old);

/* Whether revoking a share makes it useless: the deal is online-only, and nothing got past that. */
bool lk_deal_enforces_revocation(const lk_stored_deal *deal);

/* [{"kind", "ends_enforcement", "text"}], or NULL when out of memory. */
json_t *lk_exposure_json(unsigned exposure);

#endif
