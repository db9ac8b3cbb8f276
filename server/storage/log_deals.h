/* Walking the audit log deal by deal. */
#ifndef LK_STORAGE_LOG_DEALS_H
#define LK_STORAGE_LOG_DEALS_H

#include "core/base/buffer.h"
#include "server/storage/store.h"

/* Replaces `deal` with the next higher one that any record names, or empties it after the last. */
LK_MUST lk_status lk_log_next_deal(lk_tx *tx, lk_buf *deal, lk_error *err);

#endif
