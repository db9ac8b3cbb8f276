/* A backup's folder, which holds an SQLite file and may hold key files, and reports on copies. */
#ifndef LK_SERVER_BACKUP_FOLDER_H
#define LK_SERVER_BACKUP_FOLDER_H

#include "server/config/config.h"
#include "server/storage/transfer.h"

/* Not the name of a live database, so that no daemon serves from a backup by mistake. */
#define LK_BACKUP_FILE "latinkey-backup.db"

/* Copies the key files and the first profiles into `folder`. */
LK_MUST lk_status lk_backup_save_keys(const lk_config *config, const char *folder, lk_error *err);

/* Copies them back, unless the dealer has a key or the backup has none. Replaces no file. */
LK_MUST lk_status lk_backup_restore_keys(const lk_config *config, const char *folder, bool *copied,
                                         lk_error *err);

/* Whether the self-made authority in place, if there is one, is sound and goes with the dealer's
 * key. */
LK_MUST lk_status lk_backup_check_keys(const lk_config *config, lk_error *err);

/* Removes a backup that was left unfinished. */
void lk_backup_discard(const char *folder);

/*
 * Runs the transfer with the dealer's keys, verifies the log and the deals of the copy, and appends
 * what it found. A fault that was not allowed stops a restore or a move. A backup is made all the
 * same, and `verdict` gets the fault.
 */
LK_MUST lk_status lk_backup_transfer(const lk_config *config, lk_transfer transfer,
                                     bool allow_damaged_deals, lk_buf *report, lk_error *verdict,
                                     lk_error *err);

#endif
