/* Between deals.c, revisions.c, holders.c and holder_changes.c. Others use deals.h. */
#ifndef LK_STORAGE_HOLDERS_H
#define LK_STORAGE_HOLDERS_H

#include "server/storage/deals.h"
#include "server/storage/sql.h"

/* One holder for each row; they point into `rows` and `parts`. */
typedef struct {
    lk_rows rows;
    lk_stored_holder *holders;
    lk_issued_part *parts;
} lk_roster_rows;

/* `roster` is zeroed. Free it after a failure too. */
LK_MUST lk_status lk_holders_ask(lk_tx *tx, lk_rows_query *ask, lk_roster_rows *roster,
                                 const char *id, unsigned with, lk_error *err);

/* Fills the rest of `roster`, once its rows have come. */
LK_MUST lk_status lk_holders_read(lk_roster_rows *roster, const char *id, lk_error *err);
void lk_roster_rows_free(lk_roster_rows *roster);

LK_MUST lk_status lk_holders_insert(lk_tx *tx, const char *id, int64_t position,
                                    const lk_stored_holder *holder, lk_error *err);

/* Stores an entry of the kit, and its digest with its holder. */
LK_MUST lk_status lk_entries_insert(lk_tx *tx, const char *id, const char *holder,
                                    const lk_buf *entry, bool awaited, lk_error *err);

lk_deal_state lk_deal_state_of(const lk_value *value);
LK_MUST lk_status lk_no_such_deal(lk_error *err);

/* Raises the revision, drops the hierarchy and counts `added` more holders. */
LK_MUST lk_status lk_deals_revise(lk_tx *tx, const char *id, int64_t added, int64_t *holder_count,
                                  lk_error *err);

#endif
