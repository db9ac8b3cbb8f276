/*
 * The commands of latinkeyd. A file server/commands/NAME.c adds one by defining
 * `lk_daemon_command_NAME`. Every command also takes all settings, and gets them checked.
 */
#ifndef LK_SERVER_CLI_COMMAND_H
#define LK_SERVER_CLI_COMMAND_H

#include "host/cli/command.h"
#include "server/config/config.h"

typedef struct {
    lk_args args;
    lk_config config;
    bool memory_locked;
} lk_invocation;

typedef struct {
    lk_command command; /* first, so that main can find the rest; it has no `run` of its own */
    bool reads_only;    /* so a read-only state folder is not why it failed */
    lk_status (*run)(lk_invocation *call, lk_error *err); /* main prints the failure */
} lk_daemon_command;

/* Writes a command's result to standard output, escaped but for its line feeds. */
LK_MUST lk_status lk_daemon_report(const lk_buf *report, lk_error *err);

#endif
