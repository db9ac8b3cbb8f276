/*
 * Anybody can make a kit, with cards and with entries for public keys. So a card or a kit that
 * stayed shut may be the true one, and the deal that opened a planted one. These refuse then, as
 * lk_judge does for rival shares. Call them only if a deal is settled and none is wanted.
 */
#ifndef LK_LIB_READ_RIVALS_H
#define LK_LIB_READ_RIVALS_H

#include "lib/read/input.h"

/* The first good card that is not known to be of this deal, or NULL. */
const lk_share_input *lk_rival_card(const lk_share_inputs *inputs, const lk_deal_id *deal);

/* An entry of another deal's kit, unless what was opened speaks for this deal; or NULL. */
const lk_entry_input *lk_rival_kit(const lk_share_inputs *inputs, const lk_deal_id *deal);

#endif
