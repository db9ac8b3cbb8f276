/* The file of proto/evidence/format.h, a piece at a time. */
#ifndef LK_SERVER_DEALER_ACTS_EXPORT_H
#define LK_SERVER_DEALER_ACTS_EXPORT_H

#include "server/dealer/call.h"

/*
 * `*answer` is {"text", "next"}, or NULL if memory ran out. `after` is NULL for the first piece,
 * and then the last "next". The pieces make the file as of the first, whatever is logged meanwhile.
 */
LK_MUST lk_status lk_view_export(json_t **answer, const lk_dealer *dealer, const char *after,
                                 lk_error *err);

#endif
