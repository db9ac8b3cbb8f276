/* RFC 3339 times, held as seconds since 1970. */
#ifndef LK_PROTO_TIMESTAMP_H
#define LK_PROTO_TIMESTAMP_H

#include <stdbool.h>
#include <stdint.h>

#include "core/base/status.h"

typedef struct {
    char text[sizeof "2030-01-31T12:00:00Z"];
} lk_timestamp;

int64_t lk_time_now(void);

/* Days from 1970 to the first of a month from 1 to 13. timegm would read the time zone's file. */
int64_t lk_first_of_month(int64_t year, int month);

/* In UTC. A time outside the years 1970 to 9999 is moved to the nearer end. */
lk_timestamp lk_time_text(int64_t seconds);

/* Accepts numeric offsets, and fractions of a second, which it drops. */
LK_MUST bool lk_time_parse(int64_t *seconds, const char *text);

#endif
