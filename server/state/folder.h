/* The state folder as a whole: what it holds, what it has lost, and whether it can be written. */
#ifndef LK_SERVER_STATE_FOLDER_H
#define LK_SERVER_STATE_FOLDER_H

#include "server/config/config.h"

#define LK_ADMIN_FILE "admin.json"
#define LK_AUDITOR_FILE "auditor.json"

bool lk_folder_has(const char *folder, const char *name);

/* Always fails, saying that keys which have served have no database, and what to do. */
LK_MUST lk_status lk_database_lost(const lk_config *config, lk_error *err);

/*
 * If the SQLite file is missing or empty, clears away the side files that outlived it. A daemon
 * that still runs has them open, and would share them with a new file of that name.
 */
void lk_database_clear_leftovers(const lk_config *config);

/*
 * Returns `status`. If it is a failure of files, and the state folder or the SQLite file cannot be
 * written, puts that cause before the message: SQLite's own words do not name it.
 */
LK_MUST lk_status lk_blame_read_only(const lk_config *config, lk_status status, lk_error *err);

#endif
