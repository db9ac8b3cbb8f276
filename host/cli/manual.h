/* Man pages and shell completion, made from the commands' tables. */
#ifndef LK_HOST_CLI_MANUAL_H
#define LK_HOST_CLI_MANUAL_H

#include "core/base/buffer.h"
#include "host/cli/command.h"

/* The page of the last command of `path`, which runs down from the program. */
void lk_man_page_add(lk_buf *out, const lk_command *const *path, size_t depth);

void lk_bash_completion_add(lk_buf *out, const lk_command *program);
void lk_zsh_completion_add(lk_buf *out, const lk_command *program);

#endif
