/* Holders' public keys, as people type them or export them from a table. */
#ifndef LK_SHARES_RECIPIENT_LIST_H
#define LK_SHARES_RECIPIENT_LIST_H

#include "proto/deal/request.h"

/*
 * Adds a name and its keys, given in either order; what follows them is a remark. Or NAME=FILE, for
 * a file of keys.
 */
LK_MUST lk_status lk_recipient_pair_read(lk_deal_request *request, const char *text, lk_error *err);

/* Adds one such pair a line, or the rows of a table with a header. Messages name the line. */
LK_MUST lk_status lk_recipient_list_read(lk_deal_request *request, const char *path, lk_error *err);

#endif
