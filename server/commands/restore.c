#include "server/backup/folder.h"
#include "server/cli/command.h"
#include "server/cli/report.h"
#include "server/state/folder.h"

enum {
    ALLOW_BROKEN_LOG,
    ALLOW_DAMAGED_DEALS
};

static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_path file;
    lk_status status = lk_path_join(&file, call->operand, LK_BACKUP_FILE, err);
    if (status == LK_OK && !lk_path_exists(file.text)) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "there is no %s; name a folder that `latinkeyd backup` wrote", file.text);
    }
    bool with_keys = false;
    if (status == LK_OK) {
        status = lk_backup_restore_keys(&call->config, call->operand, &with_keys, err);
    }
    if (status == LK_OK) {
        status = lk_folder_create(call->config.state.text, err);
    }
    lk_buf report = {0};
    lk_buf_printf(&report, "Restored the database%s from %s.\n",
                  with_keys ? " and the key files" : "", call->operand);
    if (status == LK_OK) {
        lk_database_clear_leftovers(&call->config);
        const lk_transfer transfer = {.kind = LK_TRANSFER_RESTORE,
                                      .source = file.text,
                                      .target = call->config.database,
                                      .allow_broken_log = call->flags[ALLOW_BROKEN_LOG] != NULL};
        lk_error verdict;
        status =
            lk_backup_transfer(&call->config, transfer, call->flags[ALLOW_DAMAGED_DEALS] != NULL,
                               &report, &verdict, err);
    }
    lk_buf_add_text(
        &report,
        "Shares and tokens that were revoked after the backup was made are in "
        "force again: revoke them anew. So are deals retired and ceremonies cancelled since.\n"
        "Appointments made since are forgotten, but their shares still combine. Rotate such a "
        "deal before you appoint again.\n");
    LK_TRY(lk_daemon_report(status, &report, err));
    status = lk_backup_check_keys(&call->config, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the database is restored, but the TLS files need attention");
    }
    return status;
}

const lk_daemon_command lk_daemon_command_restore = {
    .name = "restore",
    .operand = "DIR",
    .summary = "fill an empty database from the backup in DIR",
    .flags =
        {[ALLOW_BROKEN_LOG] = LK_ALLOW_BROKEN_LOG, [ALLOW_DAMAGED_DEALS] = LK_ALLOW_DAMAGED_DEALS},
    .run = run,
};
