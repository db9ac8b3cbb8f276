/* The subcommands of `latinkey ceremony`, and what they share. */
#ifndef LK_CLIENT_CEREMONY_COMMANDS_H
#define LK_CLIENT_CEREMONY_COMMANDS_H

#include "client/net/dealer.h"
#include "proto/ceremony/terms.h"

extern const lk_command lk_ceremony_open_command;
extern const lk_command lk_ceremony_status_command;
extern const lk_command lk_ceremony_list_command;
extern const lk_command lk_ceremony_collect_command;
extern const lk_command lk_ceremony_cancel_command;

/* Says who has submitted to an open ceremony, and who is still needed. */
void lk_ceremony_say_progress(const json_t *ceremony);

#endif
