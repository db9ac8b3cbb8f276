/* The table of all routes, as the build collected it from server/routes. */
#ifndef LK_SERVER_HTTP_ROUTER_H
#define LK_SERVER_HTTP_ROUTER_H

#include "server/http/route.h"
#include "server/observe/metrics.h"

enum {
    LK_NO_ROUTE = LK_METRIC_ROUTES, /* also the most routes that the table may hold */
    LK_MAX_PATH_NAMES = 3,
    LK_MAX_SEGMENT = 255
};

typedef struct {
    const lk_route *route; /* NULL if none has this method and path */
    size_t index;          /* LK_NO_ROUTE if none */
    char allow[64];        /* if none: the methods that the path does have */
    char segments[LK_MAX_PATH_NAMES][LK_MAX_SEGMENT + 1]; /* what each `{name}` matched */
} lk_route_match;

/* Refuses a table that the dispatcher could not serve safely. */
LK_MUST lk_status lk_router_check(lk_error *err);

/* NULL past the last route. */
const lk_route *lk_router_at(size_t index);

void lk_router_match(lk_route_match *match, const char *method, const char *path);

size_t lk_route_body_limit(const lk_route *route);
bool lk_route_takes_token(const lk_route *route);

/* Runs every group's housekeeping, and returns the last failure. */
LK_MUST lk_status lk_router_housekeeping(lk_dealer *dealer, lk_error *err);

#endif
