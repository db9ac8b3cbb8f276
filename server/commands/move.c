#include "server/backup/folder.h"
#include "server/cli/command.h"
#include "server/cli/report.h"
#include "server/storage/store.h"

enum {
    FROM,
    ALLOW_BROKEN_LOG,
    ALLOW_DAMAGED_DEALS
};

/* The target is the configured database, so that its password need not be on the command line. */
static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_path usual;
    lk_status status = lk_path_join(&usual, call->config.state.text, LK_DATABASE_FILE, err);
    const char *source = call->flags[FROM] == NULL ? usual.text : call->flags[FROM];
    if (status == LK_OK && (!lk_store_is_url(call->config.database) || lk_store_is_url(source))) {
        return LK_FAIL(err, LK_E_USAGE,
                       "move copies an SQLite file into the configured database; set `database` "
                       "or `database-file` to the postgresql:// URL of an empty one");
    }
    lk_buf report = {0};
    lk_buf_add_text(&report, "Moved to PostgreSQL.\n");
    if (status == LK_OK) {
        const lk_transfer transfer = {.kind = LK_TRANSFER_MOVE,
                                      .source = source,
                                      .target = call->config.database,
                                      .allow_broken_log = call->flags[ALLOW_BROKEN_LOG] != NULL};
        lk_error verdict;
        status =
            lk_backup_transfer(&call->config, transfer, call->flags[ALLOW_DAMAGED_DEALS] != NULL,
                               &report, &verdict, err);
    }
    lk_buf_printf(&report,
                  "%s takes no more writes. Start latinkeyd with the new database, and then delete "
                  "that file.\n",
                  source);
    return lk_daemon_report(status, &report, err);
}

const lk_daemon_command lk_daemon_command_move = {
    .name = "move",
    .summary = "move from SQLite to the configured PostgreSQL database",
    .flags = {[FROM] = {"from", "FILE", "the SQLite file, if not the state folder's"},
              [ALLOW_BROKEN_LOG] = LK_ALLOW_BROKEN_LOG,
              [ALLOW_DAMAGED_DEALS] = LK_ALLOW_DAMAGED_DEALS},
    .run = run,
};
