/* Registering a blind deal. */
#include "server/http/route.h"

static lk_status register_deal(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_register, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/registrations", LK_FOR_ADMIN, LK_LANE_HEAVY, LK_BODY_LARGE, register_deal},
};

const lk_route_group lk_routes_registrations = {.routes = rows, .count = LK_COUNT(rows)};
