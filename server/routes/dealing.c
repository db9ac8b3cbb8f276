/* Making a deal, and finishing its kit. */
#include <stdio.h>

#include "server/http/route.h"

static lk_status create_deal(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    static const char *const known[] = {"supersede", NULL};
    LK_AUTO(lk_call) call = {0};
    lk_deal_id id;
    call.unreadable.status = lk_request_query_only(request, known, &call.unreadable);
    lk_request_call(&call, dealer, request);
    const lk_status outcome = lk_act_deal(&call, lk_request_header(request, "Idempotency-Key"),
                                          lk_request_query(request, "supersede"), &id, err);
    LK_TRY(lk_reply_call(request, 201, &call, outcome, err));
    char location[sizeof "/v1/deals/" + sizeof id.text];
    snprintf(location, sizeof location, "/v1/deals/%s", id.text);
    return lk_reply_header(request, "Location", location, err);
}

static lk_status relay_entry(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_relay_entry, 200, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/deals", LK_FOR_ADMIN, LK_LANE_HEAVY, LK_BODY_MEDIUM, create_deal},
    {"POST", "/v1/deals/{id}/kit", LK_FOR_ADMIN, LK_LANE_WRITE, LK_BODY_MEDIUM, relay_entry},
};

const lk_route_group lk_routes_dealing = {.routes = rows, .count = LK_COUNT(rows)};
