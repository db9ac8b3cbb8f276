/*
 * New files that appear together or not at all. Add them before the work that fills them, so that
 * a taken name, a read-only folder or a full disk stops it while nothing can be lost. Start from
 * {0}, and do not move a batch.
 */
#ifndef LK_CLI_BATCH_H
#define LK_CLI_BATCH_H

#include "client/cli/interrupt.h"
#include "host/files.h"

typedef struct {
    size_t count;
    lk_draft **drafts;
    lk_path made_folder; /* removed again if it stays empty */
    lk_undo on_interrupt;
} lk_batch;

/* Creates the folder for the files, unless it exists. At most once for a batch. */
LK_MUST lk_status lk_batch_folder(lk_batch *batch, const char *folder, lk_error *err);

/* Starts a file. The draft belongs to the batch. */
LK_MUST lk_status lk_batch_add(lk_batch *batch, const char *path, lk_draft **draft, lk_error *err);

/* Claims `room` bytes of disk for a file that lk_batch_fill will write. */
LK_MUST lk_status lk_batch_reserve(lk_draft *draft, size_t room, lk_error *err);

/* Writes all of a file's contents, and gives back the room that is left. */
LK_MUST lk_status lk_batch_fill(lk_draft *draft, const void *bytes, size_t length, lk_error *err);

/* Makes every file durable and gives it its name. On failure none remains. */
LK_MUST lk_status lk_batch_commit(lk_batch *batch, lk_error *err);

/* Discards what was not committed. */
void lk_batch_free(lk_batch *batch);

#endif
