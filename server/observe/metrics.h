/* Counters of the whole process, in Prometheus's text format. Any thread may call these. */
#ifndef LK_SERVER_OBSERVE_METRICS_H
#define LK_SERVER_OBSERVE_METRICS_H

#include <stddef.h>
#include <stdint.h>

#include "core/base/buffer.h"

typedef enum {
    LK_METRIC_CONNECTIONS,
    LK_METRIC_CONNECTIONS_TIMED_OUT,
    LK_METRIC_CONNECTIONS_EVICTED,
    LK_METRIC_BODY_BYTES,
    LK_METRIC_AUTH_FAILURES,
    LK_METRIC_LOG_DROPS,
    LK_METRIC_RELOAD_FAILURES,
    LK_METRIC_CERTIFICATE_EXPIRY,
    LK_METRIC_MEMORY_LOCKED,
    LK_METRIC_DAMAGED_DEALS,
    LK_METRIC_DEALS_VERIFIED_AT,
    LK_METRIC_OPEN_CEREMONIES,
    LK_METRIC_OVERDUE_DRILLS,
    LK_METRIC_WAITING_NOTICES,
    LK_METRIC_NOTICE_FAILURES,
    LK_METRIC_START_TIME,
    LK_METRIC_QUEUED, /* the first of one for each lane that has threads, in lk_lane's order */
    LK_METRIC_COUNT = LK_METRIC_QUEUED + 6
} lk_metric;

void lk_metric_add(lk_metric metric, int64_t amount);
void lk_metric_set(lk_metric metric, int64_t value);

enum {
    LK_METRIC_ROUTES = 128 /* the highest number of a route */
};

/* The labels are literals, the same for each `route`, so that no client can invent one. */
void lk_metrics_count_request(size_t route, const char *method, const char *path, unsigned status,
                              int64_t microseconds);

void lk_metrics_print(lk_buf *out);

#endif
