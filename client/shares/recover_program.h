#ifndef LK_SHARES_RECOVER_PROGRAM_H
#define LK_SHARES_RECOVER_PROGRAM_H

#include "host/cli/command.h"

/* The command `combine` as the program latinkey-recover. client/commands/combine.c defines it. */
lk_command lk_recover_program(void);

#endif
