/* Putting a deal away. */
#include "server/http/route.h"

static lk_status retire(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_retire, 200, err);
}

static lk_status erase(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_erase, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/deals/{id}/retire", LK_FOR_ADMIN, LK_LANE_WRITE, 0, retire},
    {"POST", "/v1/deals/{id}/erase", LK_FOR_ADMIN, LK_LANE_WRITE, 0, erase},
};

const lk_route_group lk_routes_retirement = {.routes = rows, .count = LK_COUNT(rows)};
