/* The subcommands of `latinkey square`, one file each. */
#ifndef LK_SQUARE_COMMANDS_H
#define LK_SQUARE_COMMANDS_H

#include "host/cli/command.h"

extern const lk_command lk_square_complete_command;
extern const lk_command lk_square_critical_command;
extern const lk_command lk_square_random_command;
extern const lk_command lk_square_orbits_command;
extern const lk_command lk_square_theta_command;
extern const lk_command lk_square_group_command;
extern const lk_command lk_square_classes_command;
extern const lk_command lk_square_census_command;
extern const lk_command lk_square_smallest_command;

#endif
