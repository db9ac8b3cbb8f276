/* The subcommands of `latinkey log`. */
#ifndef LK_CLIENT_LOG_COMMANDS_H
#define LK_CLIENT_LOG_COMMANDS_H

#include "host/cli/command.h"

extern const lk_command lk_log_list_command;
extern const lk_command lk_log_head_command;
extern const lk_command lk_log_export_command;
extern const lk_command lk_log_verify_command;

#endif
