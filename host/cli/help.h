/* The text of --help. `path` runs from the program down to the command. */
#ifndef LK_HOST_CLI_HELP_H
#define LK_HOST_CLI_HELP_H

#include "host/cli/command.h"

lk_page_writer lk_help_add;

/* The names along the path, with `separator` between them. */
void lk_help_add_name(lk_buf *out, const lk_command *const *path, size_t depth, char separator);

/* What follows the name in the usage line. */
void lk_help_add_usage(lk_buf *out, const lk_command *command);

#endif
