/* From argv to lk_args, with a suggestion for a mistyped word. */
#ifndef LK_HOST_CLI_PARSE_H
#define LK_HOST_CLI_PARSE_H

#include "host/cli/command.h"

/*
 * With --help, --man or --version among the flags, nothing else is required. On failure `path` and
 * `json` are still of use. Free `args` either way.
 */
LK_MUST lk_status lk_args_parse(lk_args *args, const lk_command *program, int argc, char **argv,
                                lk_error *err);
void lk_args_free(lk_args *args);

/* Extends `args->path` by the subcommand called `word`. */
LK_MUST lk_status lk_args_descend(lk_args *args, const char *word, lk_error *err);

#endif
