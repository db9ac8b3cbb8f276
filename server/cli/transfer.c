#include "server/cli/transfer.h"

const lk_flag lk_transfer_flags[] = {
    {"allow-broken-log", .help = "Go on even if the audit log does not verify"},
    {"allow-damaged-deals", .help = "Go on even if a deal does not match its manifest"},
    {0},
};

lk_status lk_daemon_transfer(const lk_invocation *call, lk_transfer transfer, lk_buf *report,
                             lk_error *verdict, lk_error *err)
{
    transfer.allow_broken_log = lk_flag_given(&call->args, "allow-broken-log");
    const bool allow_damaged_deals = lk_flag_given(&call->args, "allow-damaged-deals");
    return lk_backup_transfer(&call->config, transfer, allow_damaged_deals, report, verdict, err);
}
