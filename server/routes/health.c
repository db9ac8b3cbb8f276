/* What an orchestrator and a monitor ask. */
#include <string.h>

#include "server/check/overdue.h"
#include "server/check/patrol.h"
#include "server/http/route.h"
#include "server/notices/courier.h"
#include "server/observe/metrics.h"
#include "server/storage/watch.h"

static lk_status alive(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    static const char answer[] = "{\"status\":\"ok\"}";
    (void)dealer;
    (void)err;
    lk_reply_static(request, 200, "application/json", answer, strlen(answer));
    return LK_OK;
}

static lk_status ready(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    if (lk_store_ready(dealer->store, lk_request_arrival(request), err) != LK_OK) {
        return LK_E_UNAVAILABLE;
    }
    /* One damaged deal must not take every replica away from the sound ones, so it is only told. */
    lk_buf text = {0};
    lk_buf_printf(&text, "{\"status\":\"ok\",\"deals\":\"%s\"}", lk_patrol_finding());
    return lk_reply_buffer(request, 200, "application/json", &text, err);
}

static lk_status metrics(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_buf text = {0};
    lk_backlog backlog = {0};
    /* If the tables do not answer, the other metrics are all the more wanted. */
    if (lk_store_backlog(dealer->store, &backlog, NULL) == LK_OK) {
        lk_metric_set(LK_METRIC_OPEN_CEREMONIES, backlog.open_ceremonies);
        lk_metric_set(LK_METRIC_WAITING_NOTICES, backlog.waiting_notices);
    }
    lk_metrics_print(&text);
    return lk_reply_buffer(request, 200, "text/plain; version=0.0.4; charset=utf-8", &text, err);
}

static lk_status keep_watch(lk_dealer *dealer, lk_error *err)
{
    const lk_status patrolled = lk_patrol_turn(dealer, err); /* its failure stops no reminder */
    LK_TRY(lk_overdue_turn(dealer, err));
    LK_TRY(lk_webhooks_sweep(dealer->store, err));
    return patrolled;
}

static const lk_route rows[] = {
    {"GET", "/healthz", LK_FOR_PROBES, LK_LANE_NETWORK, 0, alive},
    {"GET", "/readyz", LK_FOR_PROBES, LK_LANE_PROBE, 0, ready},
    {"GET", "/metrics", LK_FOR_AUDITOR, LK_LANE_READ, 0, metrics},
};

const lk_route_group lk_routes_health = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = keep_watch};
