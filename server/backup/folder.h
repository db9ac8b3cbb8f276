/* A backup's folder, which holds an SQLite file and may hold key files, and reports on copies. */
#ifndef LK_SERVER_BACKUP_FOLDER_H
#define LK_SERVER_BACKUP_FOLDER_H

#include "server/config/config.h"
#include "server/storage/transfer.h"

/* Not the name of a live database, so that no daemon serves from a backup by mistake. */
#define LK_BACKUP_FILE "latinkey-backup.db"

#define LK_ALLOW_BROKEN_LOG                                                                        \
    {                                                                                              \
        "allow-broken-log", NULL, "even if the audit log does not verify"                          \
    }

/* Copies the key files and the first profiles into `folder`. */
LK_MUST lk_status lk_backup_save_keys(const lk_config *config, const char *folder, lk_error *err);

/* Copies them back, unless the dealer has a key or the backup has none. Replaces no file. */
LK_MUST lk_status lk_backup_restore_keys(const lk_config *config, const char *folder, bool *copied,
                                         lk_error *err);

/* Removes a backup that was left unfinished. */
void lk_backup_discard(const char *folder);

/*
 * Runs the transfer with the dealer's key, and appends a line on what was copied. `verdict` gets
 * what verification made of the log, which need not be a failure of the transfer.
 */
LK_MUST lk_status lk_backup_transfer(const lk_config *config, lk_transfer transfer, lk_buf *report,
                                     lk_error *verdict, lk_error *err);

#endif
