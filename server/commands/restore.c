#include "server/backup/folder.h"
#include "server/cli/command.h"
#include "server/cli/report.h"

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
        const lk_transfer transfer = {.kind = LK_TRANSFER_RESTORE,
                                      .source = file.text,
                                      .target = call->config.database,
                                      .allow_broken_log = call->flags[0] != NULL};
        lk_error verdict;
        status = lk_backup_transfer(&call->config, transfer, &report, &verdict, err);
    }
    lk_buf_add_text(
        &report,
        "Shares and tokens that were revoked after the backup was made are in "
        "force again: revoke them anew. So are deals retired and ceremonies cancelled since.\n");
    return lk_daemon_report(status, &report, err);
}

const lk_daemon_command lk_daemon_command_restore = {
    .name = "restore",
    .operand = "DIR",
    .summary = "fill an empty database from the backup in DIR",
    .flags = {LK_ALLOW_BROKEN_LOG},
    .run = run,
};
