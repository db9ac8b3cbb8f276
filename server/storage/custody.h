/* What becomes of a stored deal's secret: its marks, its wrapping and its erasure. */
#ifndef LK_STORAGE_CUSTODY_H
#define LK_STORAGE_CUSTODY_H

#include "server/storage/deals.h"

/*
 * Adds LK_EXPOSED_* marks to the deal and to every other of its chain of rotations. Those that
 * change get a new revision.
 */
LK_MUST lk_status lk_deals_mark(lk_tx *tx, const char *id, unsigned exposure, lk_error *err);

/* Stores the sealed secret, origin and marks of `deal`, and counts it as upgraded. */
LK_MUST lk_status lk_deals_set_upgraded(lk_tx *tx, const lk_stored_deal *deal, lk_error *err);

/* Removes the sealed secret and the kit, from SQLite's files too. */
LK_MUST lk_status lk_deals_erase(lk_tx *tx, const char *id, int64_t time, lk_error *err);

/*
 * Steps to the oldest deal whose position is above `*position`, and replaces `id` with its id.
 * LK_E_NOT_FOUND after the last. The first works on any version of the tables.
 */
LK_MUST lk_status lk_deals_next(lk_tx *tx, int64_t *position, lk_buf *id, lk_error *err);
LK_MUST lk_status lk_deals_next_to_upgrade(lk_tx *tx, int64_t *position, lk_buf *id, lk_error *err);

/* Adds LK_FROM_VERSION_1 to `*with` if the tables need it. */
LK_MUST lk_status lk_deals_note_version(lk_tx *tx, unsigned *with, lk_error *err);

#endif
