/* Opening a ceremony. */
#include "server/http/route.h"

static lk_status open_ceremony(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_open_ceremony, 201, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/deals/{id}/ceremonies", LK_FOR_ADMIN, LK_LANE_WRITE, LK_BODY_MEDIUM,
     open_ceremony},
};

const lk_route_group lk_routes_opening = {.routes = rows, .count = LK_COUNT(rows)};
