/* Shell completion, made from the commands' tables. */
#ifndef LK_MANUAL_COMPLETION_H
#define LK_MANUAL_COMPLETION_H

#include "host/cli/command.h"

void lk_bash_completion_add(lk_buf *out, const lk_command *program);
void lk_zsh_completion_add(lk_buf *out, const lk_command *program);

#endif
