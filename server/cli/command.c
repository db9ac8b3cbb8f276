#include "server/cli/command.h"

#include "host/cli/output.h"
#include "proto/text/text.h"

const lk_flag lk_transfer_flags[] = {
    {"allow-broken-log", .help = "Go on even if the audit log does not verify"},
    {"allow-damaged-deals", .help = "Go on even if a deal does not match its manifest"},
    {0},
};

lk_status lk_daemon_report(const lk_buf *report, lk_error *err)
{
    LK_TRY(lk_buf_check(report, err));
    LK_AUTO(lk_buf) text = {0};
    lk_text_escape_lines(&text, lk_buf_text(report), report->length);
    return lk_print(&text, err);
}
