/* Writing a kit, and a card's file. lib/pool.h reads them. */
#ifndef LK_PROTO_KIT_KIT_H
#define LK_PROTO_KIT_KIT_H

#include "proto/kit/entry.h"

/*
 * Appends a kit, which is public. `entries` is the texts of any of the deal's entries, one after
 * another. `sealed` is not used if the deal is online-only.
 */
LK_MUST lk_status lk_kit_write(lk_buf *out, const lk_manifest *manifest, const lk_buf *sealed,
                               const lk_buf *entries, lk_error *err);

/* Appends a card's file, which is secret. Check `out`. */
void lk_card_file_write(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                        const lk_card *card);

#endif
