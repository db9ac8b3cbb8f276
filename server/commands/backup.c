#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "server/backup/folder.h"
#include "server/cli/command.h"
#include "server/cli/report.h"

enum {
    WITH_KEYS,
    ALLOW_BROKEN_LOG,
    ALLOW_DAMAGED_DEALS
};

/* The backup is built beside its place, so that it appears whole or not at all. */
static lk_status make_draft(lk_path *draft, const char *folder, lk_error *err)
{
    if (lk_path_exists(folder)) {
        return LK_FAIL(err, LK_E_EXISTS, "%s exists; name a new folder for each backup", folder);
    }
    const lk_status status =
        lk_path_join(draft, lk_path_folder(folder).text, ".latinkey-unfinished-XXXXXX", err);
    return status == LK_OK && mkdtemp(draft->text) == NULL ? lk_file_failure("create", folder, err)
                                                           : status;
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
    const lk_transfer transfer = {.kind = LK_TRANSFER_BACKUP,
                                  .source = call->config.database,
                                  .target = file.text,
                                  .allow_broken_log = call->flags[ALLOW_BROKEN_LOG] != NULL};
    LK_TRY(lk_backup_transfer(&call->config, transfer, call->flags[ALLOW_DAMAGED_DEALS] != NULL,
                              report, verdict, err));
    if (call->flags[WITH_KEYS] == NULL) {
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

static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_path folder;
    snprintf(folder.text, sizeof folder.text, "%s", call->operand);
    for (size_t end = strlen(folder.text); end > 1 && folder.text[end - 1] == '/'; end--) {
        folder.text[end - 1] = '\0';
    }
    lk_path draft;
    lk_status status = make_draft(&draft, folder.text, err);
    if (status != LK_OK) {
        return status;
    }
    lk_buf report = {0};
    lk_error verdict = {0};
    lk_buf_printf(&report, "Backed up to %s.\n", folder.text);
    status = fill(call, &draft, &report, &verdict, err);
    if (status == LK_OK) {
        status = publish(&draft, folder.text, err);
    }
    if (status != LK_OK) {
        lk_backup_discard(draft.text);
    }
    status = lk_daemon_report(status, &report, err);
    if (status == LK_OK && verdict.status != LK_OK) {
        return LK_FAIL(err, verdict.status, "the backup is complete, but %s", verdict.message);
    }
    return status;
}

const lk_daemon_command lk_daemon_command_backup = {
    .name = "backup",
    .operand = "DIR",
    .summary = "copy the database into a new folder, also while serving",
    .flags = {[WITH_KEYS] = {"with-keys", NULL, "include the key files and the first profiles"},
              [ALLOW_BROKEN_LOG] = LK_ALLOW_BROKEN_LOG,
              [ALLOW_DAMAGED_DEALS] = LK_ALLOW_DAMAGED_DEALS},
    .reads_only = true,
    .run = run,
};
