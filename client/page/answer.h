/* A holder's reply and veto, from what lies on the desk. lib/reply.h has the rules. */
#ifndef LK_PAGE_ANSWER_H
#define LK_PAGE_ANSWER_H

#include "client/page/desk.h"

/* `vouched` is a key that the holder supplied, or empty. Each appends to `out`. */

/* JSON: the verified terms of the invitation, and what stands in the way of a reply. */
LK_MUST lk_status lk_answer_terms(lk_buf *out, lk_desk *desk, const char *vouched, lk_error *err);

/* The text of the file to send. */
LK_MUST lk_status lk_answer_reply(lk_buf *out, lk_desk *desk, const char *vouched, lk_error *err);
LK_MUST lk_status lk_answer_veto(lk_buf *out, lk_desk *desk, const char *ceremony, lk_error *err);

#endif
