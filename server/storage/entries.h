/* The entries of a deal's kit, which are encrypted. A holder's row has the digest of theirs. */
#ifndef LK_STORAGE_ENTRIES_H
#define LK_STORAGE_ENTRIES_H

#include "server/storage/deals.h"

/* Puts `entry` in the place of an awaited one, and raises the deal's revision. */
LK_MUST lk_status lk_entries_replace(lk_tx *tx, const char *id, const char *holder,
                                     const lk_buf *entry, lk_error *err);

/* Removes one holder's entry, or all for NULL, from SQLite's files too. */
LK_MUST lk_status lk_entries_erase(lk_tx *tx, const char *id, const char *holder, lk_error *err);

/* Appends the intact entries of a deal loaded with its holders, but none revoked or awaited. */
LK_MUST lk_status lk_entries_load(lk_tx *tx, const lk_stored_deal *deal, lk_buf *text,
                                  lk_error *err);

/* Sets `entries_lost` and `entries_keyed` of such a deal. */
LK_MUST lk_status lk_entries_find_lost(lk_tx *tx, lk_stored_deal *deal, lk_error *err);

/* Whether the holder has an entry that the dealer should be able to serve. */
bool lk_holder_in_kit(const lk_stored_holder *holder);

#endif
