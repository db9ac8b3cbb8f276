#include <inttypes.h>

#include "core/base/memory.h"
#include "server/cli/command.h"
#include "server/cli/report.h"
#include "server/state/keys.h"
#include "server/storage/transfer.h"

static lk_status run(lk_invocation *call, lk_error *err)
{
    lk_keys *keys = NULL;
    int64_t sequence = 0;
    lk_status status = lk_keys_load(&keys, &call->config, err);
    if (status == LK_OK) {
        status = lk_log_resume(call->config.database, &keys->signer, &sequence, err);
    }
    lk_free(keys);
    lk_buf report = {0};
    if (sequence == 0) {
        lk_buf_add_text(&report, "The log's head is sound, so nothing was changed.\n");
    } else {
        lk_buf_printf(&report,
                      "The log goes on from record %" PRId64 ", where verification will always "
                      "show a break. Whoever changed the log could change tokens and revocations "
                      "too: check them, and restart latinkeyd.\n",
                      sequence);
    }
    return lk_daemon_report(status, &report, err);
}

const lk_daemon_command lk_daemon_command_resume_log = {
    .name = "resume-log",
    .summary = "go on after damage to the log's head, with the break on record",
    .run = run,
};
