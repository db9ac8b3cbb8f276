/* The audit log. */
#include <string.h>

#include "proto/text/timestamp.h"
#include "server/dealer/acts/export.h"
#include "server/http/route.h"

static lk_status read_time(const lk_request *request, const char *name, int64_t *time,
                           lk_error *err)
{
    const char *text = lk_request_query(request, name);
    if (text != NULL && !lk_time_parse(time, text)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "`%s` must be a time such as 2030-01-31T12:00:00Z; write a + as %%2B", name);
    }
    /* To a filter 0 means no bound. */
    *time -= text != NULL && *time == 0 ? 1 : 0;
    return LK_OK;
}

static lk_status read_filter(const lk_request *request, lk_log_filter *filter, lk_error *err)
{
    static const char *const known[] = {"after",  "before", "since", "until", "actor",
                                        "action", "deal",   "limit", "order", NULL};
    const char *order = lk_request_query(request, "order");
    *filter = (lk_log_filter){.actor = lk_request_query(request, "actor"),
                              .action = lk_request_query(request, "action"),
                              .deal = lk_request_query(request, "deal"),
                              .limit = LK_LOG_PAGE,
                              .newest_first = order != NULL && strcmp(order, "newest") == 0};
    if (order != NULL && !filter->newest_first && strcmp(order, "oldest") != 0) {
        return LK_FAIL(err, LK_E_INPUT, "`order` must be oldest or newest");
    }
    LK_TRY(lk_request_query_only(request, known, err));
    LK_TRY(lk_request_query_number(request, "limit", 1, LK_MAX_LOG_PAGE, &filter->limit, err));
    LK_TRY(lk_request_query_number(request, "after", 0, INT64_MAX, &filter->after, err));
    LK_TRY(lk_request_query_number(request, "before", 1, INT64_MAX, &filter->before, err));
    LK_TRY(read_time(request, "since", &filter->since, err));
    return read_time(request, "until", &filter->until, err);
}

static lk_status list_records(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_log_filter filter;
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(read_filter(request, &filter, err));
    LK_TRY(lk_view_log(&text, dealer, &filter, err));
    return lk_reply_buffer(request, 200, "application/json", &text, err);
}

static lk_status show_head(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_view_log_head(&answer, dealer, err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status verify_log(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_view_log_check(&answer, dealer, err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status export_log(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_request_query_only(request, (const char *const[]){"after", NULL}, err));
    LK_TRY(lk_view_export(&answer, dealer, lk_request_query(request, "after"), err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status maintain(lk_dealer *dealer, lk_error *err)
{
    return lk_store_maintain(dealer->store, err);
}

static const lk_route rows[] = {
    {"GET", "/v1/log", LK_FOR_AUDITOR, LK_LANE_READ, 0, list_records},
    {"GET", "/v1/log/head", LK_FOR_AUDITOR, LK_LANE_READ, 0, show_head},
    {"GET", "/v1/log/verification", LK_FOR_AUDITOR, LK_LANE_HEAVY, 0, verify_log},
    {"GET", "/v1/log/export", LK_FOR_AUDITOR, LK_LANE_HEAVY, 0, export_log},
};

const lk_route_group lk_routes_log = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = maintain};
