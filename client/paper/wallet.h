/* The printable page of a card. */
#ifndef LK_PAPER_WALLET_H
#define LK_PAPER_WALLET_H

#include "proto/kit/card.h"
#include "proto/share/manifest.h"

enum {
    LK_MAX_KIT_PLACE = 160 /* bytes that fit on the card */
};

/* Appends self-contained HTML, as secret as the card. Without `kit_at` it has lines to write on. */
LK_MUST lk_status lk_wallet_page(lk_buf *out, const lk_card *card, const lk_name *holder,
                                 const lk_manifest *manifest, const char *kit_at, const char *note,
                                 lk_error *err);

#endif
