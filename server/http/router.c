#include "server/http/router.h"

#include <stdio.h>
#include <string.h>

static const lk_route_group *const groups[] = {
#define LK_ROUTES(name) &lk_routes_##name,
#include "route_groups.h"
#undef LK_ROUTES
    NULL};

const lk_route *lk_router_at(size_t index)
{
    for (const lk_route_group *const *group = groups; *group != NULL; group++) {
        if (index < (*group)->count) {
            return &(*group)->routes[index];
        }
        index -= (*group)->count;
    }
    return NULL;
}

size_t lk_route_body_limit(const lk_route *route)
{
    return route == NULL || route->body_limit == 0 ? LK_BODY_SMALL : route->body_limit;
}

bool lk_route_takes_token(const lk_route *route)
{
    return route->role == LK_FOR_ADMIN || route->role == LK_FOR_AUDITOR;
}

lk_status lk_router_check(lk_error *err)
{
    const lk_route *route = NULL;
    for (size_t i = 0; (route = lk_router_at(i)) != NULL; i++) {
        const size_t most = lk_route_takes_token(route) ? LK_BODY_LARGE : LK_BODY_MEDIUM;
        if (i == LK_NO_ROUTE || lk_route_body_limit(route) > most) {
            return LK_FAIL(err, LK_E_INTERNAL, "the route %s %s is past a limit of the router",
                           route->method, route->path);
        }
    }
    return LK_OK;
}

/* How many names the pattern used to match the path, or -1. Fills `match` if it is given. */
static int match_path(const char *pattern, const char *path, lk_route_match *match)
{
    int names = 0;
    while (*pattern != '\0') {
        if (*pattern != '{') {
            if (*pattern++ != *path++) {
                return -1;
            }
            continue;
        }
        const size_t length = strcspn(path, "/");
        if (length == 0 || length > LK_MAX_SEGMENT || names == LK_MAX_PATH_NAMES) {
            return -1;
        }
        if (match != NULL) {
            memcpy(match->segments[names], path, length);
            match->segments[names][length] = '\0';
        }
        names++;
        path += length;
        pattern += strcspn(pattern, "/");
    }
    return *path == '\0' ? names : -1;
}

static void allow(lk_route_match *match, const char *method)
{
    const size_t used = strlen(match->allow);
    if (strstr(match->allow, method) == NULL) {
        snprintf(match->allow + used, sizeof match->allow - used, "%s%s%s", used > 0 ? ", " : "",
                 method, strcmp(method, "GET") == 0 ? ", HEAD" : "");
    }
}

void lk_router_match(lk_route_match *match, const char *method, const char *path)
{
    const char *wanted = strcmp(method, "HEAD") == 0 ? "GET" : method;
    const lk_route *route = NULL;
    int fewest = LK_MAX_PATH_NAMES + 1;
    match->route = NULL;
    match->index = LK_NO_ROUTE;
    match->allow[0] = '\0';
    for (size_t i = 0; fewest > 0 && (route = lk_router_at(i)) != NULL; i++) {
        const int names = match_path(route->path, path, NULL);
        if (names >= 0 && strcmp(route->method, wanted) != 0) {
            allow(match, route->method);
        } else if (names >= 0 && names < fewest) {
            fewest = match_path(route->path, path, match);
            match->route = route;
            match->index = i;
        }
    }
}

lk_status lk_router_housekeeping(lk_dealer *dealer, lk_error *err)
{
    lk_status result = LK_OK;
    for (const lk_route_group *const *group = groups; *group != NULL; group++) {
        lk_error failure = {0};
        const lk_status status =
            (*group)->housekeeping == NULL ? LK_OK : (*group)->housekeeping(dealer, &failure);
        if (status != LK_OK) {
            result = LK_FAIL(err, status, "%s", failure.message);
        }
    }
    return result;
}
