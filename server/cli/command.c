#include "server/cli/command.h"

#include "host/cli/output.h"
#include "proto/text/text.h"

lk_status lk_daemon_report(const lk_buf *report, lk_error *err)
{
    LK_TRY(lk_buf_check(report, err));
    LK_AUTO(lk_buf) text = {0};
    lk_text_escape_lines(&text, lk_buf_text(report), report->length);
    return lk_print(&text, err);
}
