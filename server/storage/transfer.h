/* Work on a database as a whole: backup, restore, move, and carrying on after a broken log. */
#ifndef LK_STORAGE_TRANSFER_H
#define LK_STORAGE_TRANSFER_H

#include "proto/log/log.h"
#include "server/storage/key_change.h"

typedef enum {
    LK_TRANSFER_BACKUP,  /* from a snapshot, to a new SQLite file, even if the log has faults */
    LK_TRANSFER_RESTORE, /* from such a file */
    LK_TRANSFER_MOVE     /* shuts out the source's writers, for good once it succeeds */
} lk_transfer_kind;

/* The locations are as for lk_store_open. The target must hold no dealer's data. */
typedef struct {
    lk_transfer_kind kind;
    const char *source;
    const char *target;
    lk_keyring keys;
    bool allow_broken_log;
    lk_work *upgrade;   /* does what a migration cannot without the keys; may be NULL */
    lk_work *verify;    /* judges the copy before it is committed; may be NULL */
    void *context;      /* of both */
    lk_error *outdated; /* set if the source was moved away or has lost commits; may be NULL */
} lk_transfer;

/*
 * Copies everything in one transaction, brings the copy up to the latest version, and verifies its
 * log into `check`, which the caller frees even on failure. A restore and a move then add a record
 * of their own, and bring data from before a change of key up to the newest key.
 */
LK_MUST lk_status lk_transfer_run(const lk_transfer *transfer, lk_log_check *check,
                                  int64_t *deal_count, lk_error *err);

/*
 * If the log's head is bad, or records lie beyond it, signs a new head after a record that follows
 * from nothing, so that verification shows the break for ever. `sequence` is that record's, or 0 if
 * there was no need.
 */
LK_MUST lk_status lk_log_resume(const char *location, const lk_signer *signer, int64_t *sequence,
                                lk_error *err);

#endif
