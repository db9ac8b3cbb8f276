/* What monitors and reminders ask of the tables. */
#ifndef LK_STORAGE_WATCH_H
#define LK_STORAGE_WATCH_H

#include "core/base/buffer.h"
#include "server/storage/store.h"

typedef struct {
    int64_t open_ceremonies;
    int64_t waiting_notices;
} lk_backlog;

LK_MUST lk_status lk_store_backlog(lk_store *store, lk_backlog *backlog, lk_error *err);

/* Start from zero. */
typedef struct {
    int64_t position;
    lk_buf id;
    int64_t created;
    int64_t every; /* seconds */
} lk_drilled_deal;

/* Moves on to the next active deal that is older than its drills' interval; position 0 if none. */
LK_MUST lk_status lk_deals_next_drilled(lk_tx *tx, lk_drilled_deal *deal, int64_t now,
                                        lk_error *err);
void lk_drilled_deal_free(lk_drilled_deal *deal);

/* Appends the deal's label. Finding no deal is no error. */
LK_MUST lk_status lk_deals_label(lk_tx *tx, const char *id, lk_buf *label, lk_error *err);

#endif
