/* Revoking a share. */
#include "server/http/route.h"

static lk_status revoke_share(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_revoke_share, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/deals/{id}/revocations", LK_FOR_ADMIN, LK_LANE_WRITE, 0, revoke_share},
};

const lk_route_group lk_routes_revocations = {.routes = rows, .count = LK_COUNT(rows)};
