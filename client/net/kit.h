/* The kit that a dealer keeps, for those who have a profile. */
#ifndef LK_NET_KIT_H
#define LK_NET_KIT_H

#include "client/net/dealer.h"
#include "proto/share/manifest.h"

/* Appends the deal's current kit, and warns of the holders whose entries it lacks. */
LK_MUST lk_status lk_kit_fetch(lk_buf *kit, lk_remote *dealer, const lk_deal_id *id, lk_error *err);

#endif
