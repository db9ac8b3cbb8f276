/* A rate limit for each client address, in a table of fixed size. Any thread may use it. */
#ifndef LK_SERVER_NET_LIMITER_H
#define LK_SERVER_NET_LIMITER_H

#include "server/net/address.h"

typedef struct lk_limiter lk_limiter;

/* Allows `per_minute` events a minute, all at once if they come so. Free it with lk_free. */
LK_MUST lk_limiter *lk_limiter_new(unsigned per_minute);

/* Counts one event at lk_clock time `now` and returns 0, or returns the seconds to wait. */
unsigned lk_limiter_take(lk_limiter *limiter, const lk_origin *origin, int64_t now);

#endif
