/* The actions that a record can name. docs/audit-log.md gives the details of each. */
#ifndef LK_PROTO_LOG_ACTIONS_H
#define LK_PROTO_LOG_ACTIONS_H

#include "core/base/buffer.h"

bool lk_log_action_is_known(const char *action);

/* Appends them all, with commas between them. */
void lk_log_actions_write(lk_buf *out);

#endif
