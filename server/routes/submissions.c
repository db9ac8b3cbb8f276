/* A holder's share or proof, and the kit that they may need for it. */
#include "server/http/route.h"

static lk_status submit(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_submit, 200, err);
}

static lk_status fetch_kit(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_fetch_kit, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/ceremonies/{id}/kit", LK_FOR_ANYONE, LK_LANE_CEREMONY, LK_BODY_MEDIUM, fetch_kit},
    {"POST", "/v1/ceremonies/{id}/submissions", LK_FOR_ANYONE, LK_LANE_CEREMONY, LK_BODY_MEDIUM,
     submit},
};

const lk_route_group lk_routes_submissions = {.routes = rows, .count = LK_COUNT(rows)};
