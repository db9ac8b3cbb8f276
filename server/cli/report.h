/* How a command that runs once tells its result. */
#ifndef LK_SERVER_CLI_REPORT_H
#define LK_SERVER_CLI_REPORT_H

#include "core/base/buffer.h"

/* Frees the report, having written it to standard output if `status` is LK_OK. */
LK_MUST lk_status lk_daemon_report(lk_status status, lk_buf *report, lk_error *err);

#endif
