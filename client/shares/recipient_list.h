/* Holders' public keys, as people type them or export them from a table. */
#ifndef LK_SHARES_RECIPIENT_LIST_H
#define LK_SHARES_RECIPIENT_LIST_H

#include "proto/deal/request.h"

/* Adds a name and a key, given in either order. What follows them is a remark. */
LK_MUST lk_status lk_recipient_pair_read(lk_deal_request *request, const char *text, size_t length,
                                         lk_error *err);

/* Adds one such pair a line, or the rows of a table with a header. Messages name the line. */
LK_MUST lk_status lk_recipient_list_read(lk_deal_request *request, const char *path, lk_error *err);

#endif
