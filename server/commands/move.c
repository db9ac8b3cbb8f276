#include "server/cli/transfer.h"
#include "server/storage/store.h"

/* The target is the configured database, so that its password need not be on the command line. */
static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_path usual;
    LK_TRY(lk_path_join(&usual, call->config.state.text, LK_DATABASE_FILE, err));
    const char *from = lk_flag_text(&call->args, "from");
    const char *source = from == NULL ? usual.text : from;
    if (!lk_store_is_url(call->config.database) || lk_store_is_url(source)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "move copies an SQLite file into the configured database; set `database` "
                       "or `database-file` to the postgresql:// URL of an empty one");
    }
    LK_AUTO(lk_buf) report = {0};
    lk_buf_add_text(&report, "Moved to PostgreSQL.\n");
    const lk_transfer transfer = {
        .kind = LK_TRANSFER_MOVE, .source = source, .target = call->config.database};
    lk_error verdict;
    LK_TRY(lk_daemon_transfer(call, transfer, &report, &verdict, err));
    lk_buf_printf(&report,
                  "%s takes no more writes. Start latinkeyd with the new database, and then delete "
                  "that file.\n",
                  source);
    return lk_daemon_report(&report, err);
}

const lk_daemon_command lk_daemon_command_move = {
    .command.name = "move",
    .command.summary = "Move from SQLite to the configured PostgreSQL database",
    .command.flags = {LK_FLAGS(
                          {"from", "FILE", .help = "The SQLite file, if not the state folder's"}),
                      lk_transfer_flags},
    .run = run,
};
