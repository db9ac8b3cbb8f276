#ifndef LK_NET_MANIFEST_H
#define LK_NET_MANIFEST_H

#include "client/net/dealer.h"
#include "proto/share/manifest.h"

/*
 * Fetches a deal's manifest, and verifies it against the id. So a dealer cannot hide that a deal is
 * blind, or change its recoverers. Free `manifest` in any case.
 */
LK_MUST lk_status lk_manifest_fetch(lk_manifest *manifest, lk_remote *dealer,
                                    const lk_deal_id *deal, lk_error *err);

#endif
