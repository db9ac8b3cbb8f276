/* A command rather than a setting, so that it cannot stay in a unit and hide the next loss. */
#include "core/base/memory.h"
#include "server/cli/command.h"
#include "server/state/folder.h"
#include "server/state/keys.h"
#include "server/storage/store.h"

static lk_status run(lk_invocation *call, lk_error *err)
{
    const lk_config *config = &call->config;
    LK_AUTO_FREE lk_keys *keys = NULL;
    lk_store *store = NULL;
    bool tied = false;
    LK_TRY(lk_keys_load(&keys, config, err));
    lk_database_clear_leftovers(config);
    LK_TRY(lk_store_has_dealer(config->database, &tied, err));
    if (tied) {
        return LK_FAIL(err, LK_E_EXISTS,
                       "the database already holds a dealer's data, which is never overwritten");
    }
    LK_TRY(lk_folder_create(config->state.text, err));
    LK_TRY(lk_store_open(&store, config->database, &keys->signer, err));
    lk_store_close(store);
    LK_AUTO(lk_buf) report = {0};
    lk_buf_add_text(&report,
                    "Made an empty database, which knows no earlier deal, token or revocation.\n"
                    "The next start puts the tokens of admin.json and auditor.json in force again, "
                    "even revoked ones; remove those files to get new tokens.\n");
    return lk_daemon_report(&report, err);
}

const lk_daemon_command lk_daemon_command_new_database = {
    .command.name = "new-database",
    .command.summary = "Start empty on purpose, with keys whose database is lost",
    .run = run,
};
