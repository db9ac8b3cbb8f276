#include "server/cli/transfer.h"
#include "server/state/folder.h"

static lk_status run(lk_invocation *call, lk_error *err)
{
    const char *folder = call->args.operands[0];
    lk_path file;
    LK_TRY(lk_path_join(&file, folder, LK_BACKUP_FILE, err));
    if (!lk_path_exists(file.text)) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "there is no %s; name a folder that `latinkeyd backup` wrote", file.text);
    }
    bool with_keys = false;
    LK_TRY(lk_backup_restore_keys(&call->config, folder, &with_keys, err));
    LK_TRY(lk_folder_create(call->config.state.text, err));
    LK_AUTO(lk_buf) report = {0};
    lk_buf_printf(&report, "Restored the database%s from %s.\n",
                  with_keys ? " and the key files" : "", folder);
    lk_database_clear_leftovers(&call->config);
    const lk_transfer transfer = {
        .kind = LK_TRANSFER_RESTORE, .source = file.text, .target = call->config.database};
    lk_error verdict;
    LK_TRY(lk_daemon_transfer(call, transfer, &report, &verdict, err));
    lk_buf_add_text(
        &report,
        "Shares and tokens that were revoked after the backup was made are in "
        "force again: revoke them anew. So are deals retired and ceremonies cancelled since.\n"
        "Appointments made since are forgotten, but their shares still combine. Rotate such a "
        "deal before you appoint again.\n"
        "Vetoes made since are forgotten too, and each running delay starts again. See `latinkey "
        "ceremony list`, and tell the holders.\n");
    LK_TRY(lk_daemon_report(&report, err));
    const lk_status status = lk_backup_check_keys(&call->config, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the database is restored, but the TLS files need attention");
    }
    return status;
}

const lk_daemon_command lk_daemon_command_restore = {
    .command.name = "restore",
    .command.summary = "Fill an empty database from the backup in DIR",
    .command.operands = "DIR",
    .command.min_operands = 1,
    .command.max_operands = 1,
    .command.flags = {lk_transfer_flags},
    .run = run,
};
