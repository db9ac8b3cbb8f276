/* The line of a notice that a chat service shows. */
#ifndef LK_SERVER_NOTICES_SENTENCE_H
#define LK_SERVER_NOTICES_SENTENCE_H

#include "proto/json/json.h"

#define LK_INERT_STOP "\u2024" /* looks like a full stop, and is part of no address or token */

/* Appends it. Nothing in `data` can make a mention, a link, markup or a second line. */
void lk_sentence_write(lk_buf *out, const char *type, const json_t *data);

#endif
