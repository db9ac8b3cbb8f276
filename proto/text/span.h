/* A length of time in seconds, as people write it. */
#ifndef LK_PROTO_TEXT_SPAN_H
#define LK_PROTO_TEXT_SPAN_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

typedef struct {
    char text[40];
} lk_span;

/* Exact, with no unit that is zero: "2d", "1h 59m 30s". Less than a second is "0s". */
lk_span lk_span_text(int64_t seconds);

/* Whether the text is one number with s, m, h or d, or just "0", and at most `longest`. */
LK_MUST bool lk_span_parse(size_t *seconds, const char *text, size_t longest);

#endif
