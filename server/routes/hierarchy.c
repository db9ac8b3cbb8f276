/* A deal's hierarchy. A stored one is served from the network thread. */
#include "proto/hierarchy.h"
#include "server/dealer/ceremony/drills.h"
#include "server/http/route.h"

static lk_status show_hierarchy(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_deal_id id;
    LK_AUTO(lk_buf) text = {0};
    int64_t coalitions = LK_DEFAULT_COALITIONS;
    LK_TRY(lk_deal_id_find(&id, lk_request_path(request, "id"), err));
    LK_TRY(lk_request_query_only(request, (const char *const[]){"coalitions", NULL}, err));
    LK_TRY(lk_request_query_number(request, "coalitions", 0, LK_MAX_COALITIONS, &coalitions, err));
    LK_TRY(lk_hierarchy_look_up(&text, dealer, id.text, (size_t)coalitions, err));
    const lk_lane computing = coalitions == LK_DEFAULT_COALITIONS ? LK_LANE_WRITE : LK_LANE_HEAVY;
    if (text.length == 0 ? lk_request_move(request, computing)
                         : lk_drills_vouch(&text) && lk_request_move(request, LK_LANE_READ)) {
        return LK_OK;
    }
    LK_TRY(lk_hierarchy_finish(&text, dealer, id.text, (size_t)coalitions, err));
    return lk_reply_buffer(request, 200, "application/json", &text, err);
}

static const lk_route rows[] = {
    {"GET", "/v1/deals/{id}/hierarchy", LK_FOR_AUDITOR, LK_LANE_NETWORK, 0, show_hierarchy},
};

const lk_route_group lk_routes_hierarchy = {.routes = rows, .count = LK_COUNT(rows)};
