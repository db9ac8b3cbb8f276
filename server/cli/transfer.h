/* What the commands that copy a database share: backup, restore and move. */
#ifndef LK_SERVER_CLI_TRANSFER_H
#define LK_SERVER_CLI_TRANSFER_H

#include "server/backup/folder.h"
#include "server/cli/command.h"

/* --allow-broken-log and --allow-damaged-deals. */
extern const lk_flag lk_transfer_flags[];

/* lk_backup_transfer, allowing what those flags allow. Set the kind, the source and the target. */
LK_MUST lk_status lk_daemon_transfer(const lk_invocation *call, lk_transfer transfer,
                                     lk_buf *report, lk_error *verdict, lk_error *err);

#endif
