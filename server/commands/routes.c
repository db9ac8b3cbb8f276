/* The route table, for whoever configures a firewall or checks the API's description. */
#include <stdio.h>

#include "server/cli/command.h"
#include "server/http/router.h"

static lk_status list_routes(lk_invocation *call, lk_error *err)
{
    static const char *const roles[] = {[LK_FOR_ADMIN] = "admin",
                                        [LK_FOR_AUDITOR] = "auditor",
                                        [LK_FOR_ANYONE] = "open",
                                        [LK_FOR_PROBES] = "open"};
    const lk_route *route = NULL;
    (void)call;
    for (size_t i = 0; (route = lk_router_at(i)) != NULL; i++) {
        printf("%-6s %-44s %-7s %zu\n", route->method, route->path, roles[route->role],
               lk_route_body_limit(route));
    }
    return fflush(stdout) == 0 ? LK_OK : lk_file_failure("write", "standard output", err);
}

const lk_daemon_command lk_daemon_command_routes = {
    .command.name = "routes",
    .command.summary = "List each route with its role and body limit in bytes",
    .run = list_routes,
};
