/* How much the service takes on, as the operator has set it. */
#ifndef LK_SERVER_NET_LIMITS_H
#define LK_SERVER_NET_LIMITS_H

typedef struct {
    unsigned connections;
    unsigned request_seconds;
    unsigned drain_seconds;
    unsigned open_rate; /* a minute, for each client address */
    unsigned auth_failure_rate;
} lk_limits;

#endif
