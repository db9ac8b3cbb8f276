#include "server/cli/report.h"

#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"

lk_status lk_daemon_report(lk_status status, lk_buf *report, lk_error *err)
{
    lk_buf text = {0};
    lk_text_escape_lines(&text, lk_buf_text(report), report->length);
    if (status == LK_OK) {
        status = report->failed || text.failed
                     ? LK_NO_MEMORY(err)
                     : lk_fd_write(STDOUT_FILENO, "standard output", text.data, text.length, err);
    }
    lk_buf_free(&text);
    lk_buf_free(report);
    return status;
}
