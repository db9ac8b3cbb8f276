#include <inttypes.h>

#include "core/base/memory.h"
#include "server/cli/command.h"
#include "server/state/keys.h"
#include "server/storage/loss.h"
#include "server/storage/transfer.h"

static lk_status run(lk_invocation *call, lk_error *err)
{
    LK_AUTO_FREE lk_keys *keys = NULL;
    int64_t sequence = 0;
    int64_t lost = 0;
    LK_TRY(lk_keys_load(&keys, &call->config, err));
    const char *location = call->config.database;
    const lk_keyring ring = lk_keyring_of(keys);
    const lk_signer *tied = NULL;
    LK_TRY(lk_keyring_tied_at(location, ring, &tied, err));
    LK_TRY(lk_log_resume(location, tied, &sequence, err));
    LK_TRY(lk_loss_accept(location, tied, &lost, err));
    LK_AUTO(lk_buf) report = {0};
    const bool changed = tied != lk_keyring_newest(ring);
    if (changed) {
        LK_TRY(lk_keyring_advance_at(location, ring, err));
        lk_buf_add_text(
            &report,
            "The database was from before a change of the signing key, which is now "
            "on record again. Whatever came after that change is lost: revoke those tokens and "
            "shares again, and run `latinkey log verify --head` with your saved heads.\n");
    }
    if (lost != 0) {
        lk_buf_printf(
            &report,
            "The dealer goes on without record %" PRId64 " and whatever was lost with "
            "it, and the log says so. Lost deals are unknown to the dealer, and lost "
            "revocations are undone: revoke those tokens and shares again now. "
            "A veto may be lost too, so each running delay starts again: tell the holders.\n",
            lost);
    }
    if (sequence == 0 && lost == 0 && !changed) {
        lk_buf_add_text(&report, "The log's head is sound, so nothing was changed.\n");
    } else if (sequence != 0) {
        lk_buf_printf(&report,
                      "The log goes on from record %" PRId64 ", where verification will always "
                      "show a break. Whoever changed the log could change tokens and revocations "
                      "too: check them, and restart latinkeyd.\n",
                      sequence);
    }
    return lk_daemon_report(&report, err);
}

const lk_daemon_command lk_daemon_command_resume_log = {
    .command.name = "resume-log",
    .command.summary = "Go on after lost commits or a damaged log head, on the record",
    .run = run,
};
