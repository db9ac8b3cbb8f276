/*
 * The commands of latinkeyd. A file server/commands/NAME.c adds one by defining
 * `lk_daemon_command_NAME`. Every command also takes all settings, and gets them checked.
 */
#ifndef LK_SERVER_CLI_COMMAND_H
#define LK_SERVER_CLI_COMMAND_H

#include "server/config/config.h"

enum {
    LK_MAX_DAEMON_FLAGS = 4
};

typedef struct {
    const char *name;    /* without the dashes */
    const char *operand; /* NULL for a switch */
    const char *help;
} lk_daemon_flag;

/* The texts are borrowed from argv. */
typedef struct {
    lk_config config;
    const char *operand;
    const char *flags[LK_MAX_DAEMON_FLAGS]; /* in the command's order: NULL, a value, or "" */
    bool memory_locked;
} lk_invocation;

typedef struct {
    const char *name;
    const char *operand; /* what the one operand is called, or NULL if there is none */
    const char *summary;
    lk_daemon_flag flags[LK_MAX_DAEMON_FLAGS];
    bool reads_only; /* so a read-only state folder is not why it failed */
    lk_status (*run)(lk_invocation *call, lk_error *err); /* main prints the failure */
} lk_daemon_command;

#define LK_DAEMON_COMMAND(name) extern const lk_daemon_command lk_daemon_command_##name;
#include "daemon_commands.h"
#undef LK_DAEMON_COMMAND

/* Reads the command line, and prints the help or the version or runs the command. */
LK_MUST lk_status lk_daemon_run(lk_invocation *call, int argc, char **argv, lk_error *err);

/* `commands` ends with NULL. */
void lk_daemon_help(lk_buf *out, const lk_daemon_command *const *commands);

#endif
