/* New shares on their way from a dealer into a folder: for a deal, a rotation or an appointee. */
#ifndef LK_CLIENT_CEREMONY_RECEIVE_H
#define LK_CLIENT_CEREMONY_RECEIVE_H

#include "client/keys/relay.h"
#include "client/net/dealer.h"
#include "client/shares/handout.h"
#include "proto/share/manifest.h"

/* Diverts the "recipients" of a deal request as lk_relay_divert does, and sets its "relayed". */
LK_MUST lk_status lk_request_divert(json_t *request, lk_relay *relay, const lk_age_recipient *via,
                                    lk_error *err);

/* After a dealer refused a request for shares: explains it if the dealer is too old for it. */
void lk_explain_old_dealer(const json_t *request, lk_error *err);

/* All borrowed. */
typedef struct {
    lk_handout *handout;
    lk_remote *dealer;
    const lk_deal_id *deal;
    const lk_relay *relay;
    const lk_age_identities *via; /* the key to which shares were diverted */
} lk_receiving;

/*
 * Fills the handout from a dealer's {"shares", "kit"}, but does not commit it. Diverted shares are
 * encrypted to their holders, and the dealer gets those entries of a kit. LK_E_INPUT unless each
 * card opens its own holder's share in the kit.
 */
LK_MUST lk_status lk_receive(const lk_receiving *how, json_t *dealt, lk_error *err);

#endif
