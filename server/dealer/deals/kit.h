/* A deal's kit, as the dealer serves it. */
#ifndef LK_SERVER_DEALER_DEALS_KIT_H
#define LK_SERVER_DEALER_DEALS_KIT_H

#include "proto/deal/request.h"
#include "server/dealer/deals/loaded.h"

/* Appends the kit as it stands, with one more entry unless `added` is NULL. Needs LK_WITH_SEALED.
 */
LK_MUST lk_status lk_kit_compose(lk_tx *tx, lk_buf *kit, const lk_loaded_deal *deal,
                                 const lk_buf *added, lk_error *err);

/* Fails unless the deal has a kit, and its shares have left the dealer. */
LK_MUST lk_status lk_kit_check_released(lk_tx *tx, lk_loaded_deal *deal, lk_error *err);

/* {"deal", "kit", "missing"}. LK_E_NOT_FOUND if the deal has no kit. */
LK_MUST lk_status lk_kit_serve(json_t **answer, const lk_dealer *dealer, const char *id,
                               lk_error *err);

/* As lk_json_set: notes an entry's digest in the `entries` of a log record's details. */
void lk_entry_record(json_t **details, const char *holder, const lk_buf *entry);

/*
 * Reads a request to deal, and its member `relayed`, which only a dealer takes: the holders whose
 * recipient is a key of the client, which encrypts their shares again. That is borrowed, or NULL.
 */
LK_MUST lk_status lk_relayed_request_read(lk_deal_request *request, json_t **relayed,
                                          json_t *object, lk_error *err);

#endif
