/* Listing deals, and showing one. */
#include "server/http/route.h"

static lk_status list_deals(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    int64_t after = 0;
    int64_t limit = 0;
    LK_TRY(lk_request_query_only(request, (const char *const[]){"limit", "after", NULL}, err));
    LK_TRY(lk_request_page(request, &after, &limit, err));
    json_t *answer = NULL;
    LK_TRY(lk_view_deals(&answer, dealer, after, limit, err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status show_deal(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_view_deal(&answer, dealer, lk_request_path(request, "id"), err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status show_kit(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_view_kit(&answer, dealer, lk_request_path(request, "id"), err));
    return lk_reply_json(request, 200, answer, err);
}

static const lk_route rows[] = {
    {"GET", "/v1/deals", LK_FOR_AUDITOR, LK_LANE_READ, 0, list_deals},
    {"GET", "/v1/deals/{id}", LK_FOR_AUDITOR, LK_LANE_READ, 0, show_deal},
    {"GET", "/v1/deals/{id}/kit", LK_FOR_AUDITOR, LK_LANE_READ, 0, show_kit},
};

const lk_route_group lk_routes_deals = {.routes = rows, .count = LK_COUNT(rows)};
