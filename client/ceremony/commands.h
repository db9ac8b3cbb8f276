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

/* Replaces `*status`, which may be NULL, with the dealer's account of a ceremony. */
LK_MUST lk_status lk_ceremony_fetch(json_t **status, lk_remote *dealer, const char *id,
                                    lk_error *err);

/* Appends the names of those who have submitted, or "nobody". */
void lk_ceremony_add_submitted(lk_buf *out, const json_t *status);

/* Says who has submitted to an open ceremony, and who is still needed. */
void lk_ceremony_say_progress(const json_t *status);

#endif
