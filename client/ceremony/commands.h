/* The subcommands of `latinkey ceremony`, and what they share. */
#ifndef LK_CLIENT_CEREMONY_COMMANDS_H
#define LK_CLIENT_CEREMONY_COMMANDS_H

#include "client/ceremony/progress.h"

extern const lk_command lk_ceremony_open_command;
extern const lk_command lk_ceremony_status_command;
extern const lk_command lk_ceremony_list_command;
extern const lk_command lk_ceremony_collect_command;
extern const lk_command lk_ceremony_reject_command;
extern const lk_command lk_ceremony_cancel_command;

/* Has the dealer drop a holder's reply. `*ceremony` is its status then; release it in any case. */
LK_MUST lk_status lk_ceremony_reject(json_t **ceremony, lk_remote *dealer, const lk_ceremony_id *id,
                                     const char *holder, lk_error *err);

#endif
