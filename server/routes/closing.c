/* How a ceremony ends. */
#include "server/http/route.h"

static lk_status collect(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_collect, 200, err);
}

static lk_status cancel(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_cancel, 200, err);
}

static lk_status reject(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_reject, 200, err);
}

static lk_status veto(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_veto, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/ceremonies/{id}/collect", LK_FOR_ADMIN, LK_LANE_WRITE, 0, collect},
    {"POST", "/v1/ceremonies/{id}/cancel", LK_FOR_ADMIN, LK_LANE_WRITE, 0, cancel},
    {"POST", "/v1/ceremonies/{id}/rejections", LK_FOR_ADMIN, LK_LANE_WRITE, 0, reject},
    {"POST", "/v1/ceremonies/{id}/veto", LK_FOR_ANYONE, LK_LANE_CEREMONY, 0, veto},
};

const lk_route_group lk_routes_closing = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = lk_ceremonies_expire};
