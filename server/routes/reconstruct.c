/* Recovery from shares that one caller has gathered. */
#include "lib/deal.h"
#include "server/http/route.h"

/* JSON doubles the line feed that ends every 64 characters. */
_Static_assert(LK_MAX_DEAL_BYTES + LK_MAX_DEAL_BYTES / 32 <= LK_BODY_LARGE,
               "any quorum must fit in one request");

static lk_status reconstruct(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_reconstruct, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/deals/{id}/reconstruct", LK_FOR_ADMIN, LK_LANE_WRITE, LK_BODY_LARGE, reconstruct},
};

const lk_route_group lk_routes_reconstruct = {.routes = rows, .count = LK_COUNT(rows)};
