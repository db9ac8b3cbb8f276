/* Man pages, made from the commands' tables. */
#ifndef LK_HOST_CLI_MAN_H
#define LK_HOST_CLI_MAN_H

#include "host/cli/command.h"

lk_page_writer lk_man_page_add;

#endif
