/* What an orchestrator and a monitor ask. */
#include <string.h>

#include "server/check/patrol.h"
#include "server/http/route.h"
#include "server/observe/metrics.h"
#include "server/storage/store.h"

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
    (void)dealer;
    lk_metrics_print(&text);
    return lk_reply_buffer(request, 200, "text/plain; version=0.0.4; charset=utf-8", &text, err);
}

static const lk_route rows[] = {
    {"GET", "/healthz", LK_FOR_PROBES, LK_LANE_NETWORK, 0, alive},
    {"GET", "/readyz", LK_FOR_PROBES, LK_LANE_PROBE, 0, ready},
    {"GET", "/metrics", LK_FOR_AUDITOR, LK_LANE_READ, 0, metrics},
};

const lk_route_group lk_routes_health = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = lk_patrol_turn};
