/* What the programs tell a person to type when shares do not recover. */
#ifndef LK_HOST_HINTS_H
#define LK_HOST_HINTS_H

#include "proto/errors.h"

extern const lk_hints lk_command_hints;

#endif
