#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/cli/transfer.h"

/* The backup is built beside its place, so that it appears whole or not at all. */
static lk_status make_draft(lk_path *draft, const char *folder, lk_error *err)
{
    if (lk_path_exists(folder)) {
        return LK_FAIL(err, LK_E_EXISTS, "%s exists; name a new folder for each backup", folder);
    }
    LK_TRY(lk_path_join(draft, lk_path_folder(folder).text, ".latinkey-unfinished-XXXXXX", err));
    return mkdtemp(draft->text) == NULL ? lk_file_failure("create", folder, err) : LK_OK;
}

static lk_status publish(const lk_path *draft, const char *folder, lk_error *err)
{
    if (rename(draft->text, folder) != 0) {
        return lk_file_failure("create", folder, err);
    }
    return lk_sync_folder_of(folder) ? LK_OK : lk_file_failure("sync", folder, err);
}

static lk_status fill(const lk_invocation *call, const lk_path *draft, lk_buf *report,
                      lk_error *verdict, lk_error *err)
{
    lk_path file;
    LK_TRY(lk_path_join(&file, draft->text, LK_BACKUP_FILE, err));
    const lk_transfer transfer = {
        .kind = LK_TRANSFER_BACKUP, .source = call->config.database, .target = file.text};
    LK_TRY(lk_daemon_transfer(call, transfer, report, verdict, err));
    if (!lk_flag_given(&call->args, "with-keys")) {
        lk_buf_printf(report,
                      "The key files are NOT included, and a restore needs them. Keep a copy of "
                      "those in %s, or use --with-keys.\n",
                      call->config.keys.text);
        return LK_OK;
    }
    lk_buf_add_text(report, "The key files and the first profiles ARE included: whoever reads this "
                            "backup can pose as the dealer.\n");
    lk_error fault;
    if (verdict->status == LK_OK && lk_backup_check_keys(&call->config, &fault) != LK_OK) {
        *verdict = fault;
    }
    return lk_backup_save_keys(&call->config, draft->text, err);
}

static lk_status fill_and_publish(const lk_invocation *call, const lk_path *draft,
                                  const char *folder, lk_buf *report, lk_error *verdict,
                                  lk_error *err)
{
    LK_TRY(fill(call, draft, report, verdict, err));
    return publish(draft, folder, err);
}

static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_path folder;
    snprintf(folder.text, sizeof folder.text, "%s", call->args.operands[0]);
    for (size_t end = strlen(folder.text); end > 1 && folder.text[end - 1] == '/'; end--) {
        folder.text[end - 1] = '\0';
    }
    lk_path draft;
    LK_TRY(make_draft(&draft, folder.text, err));
    LK_AUTO(lk_buf) report = {0};
    lk_error verdict = {0};
    lk_buf_printf(&report, "Backed up to %s.\n", folder.text);
    const lk_status status = fill_and_publish(call, &draft, folder.text, &report, &verdict, err);
    if (status != LK_OK) {
        lk_backup_discard(draft.text);
        return status;
    }
    LK_TRY(lk_daemon_report(&report, err));
    if (verdict.status != LK_OK) {
        return LK_FAIL(err, verdict.status, "the backup is complete, but %s", verdict.message);
    }
    return LK_OK;
}

const lk_daemon_command lk_daemon_command_backup = {
    .command.name = "backup",
    .command.summary = "Copy the database into a new folder, also while serving",
    .command.operands = "DIR",
    .command.min_operands = 1,
    .command.max_operands = 1,
    .command.flags = {LK_FLAGS(
                          {"with-keys", .help = "Include the key files and the first profiles"}),
                      lk_transfer_flags},
    .reads_only = true,
    .run = run,
};
