#include "server/observe/metrics.h"

#include <inttypes.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "server/observe/clock.h"

enum {
    STATUS_LIMIT = 600
};

/* A row with no type goes on with the family above it. */
static const struct {
    const char *name;
    const char *labels;
    const char *type;
    const char *help;
} families[LK_METRIC_COUNT] = {
    {"latinkey_connections", "", "gauge", "Open connections."},
    {"latinkey_connections_timed_out_total", "", "counter", "Connections closed at a deadline."},
    {"latinkey_connections_evicted_total", "", "counter", "Connections closed to make room."},
    {"latinkey_request_body_bytes", "", "gauge", "Bytes held for large request bodies."},
    {"latinkey_auth_failures_total", "", "counter", "Requests with a missing or unknown token."},
    {"latinkey_log_drops_total", "", "counter", "Log writes that were lost."},
    {"latinkey_certificate_reload_failures_total", "", "counter", "Reloads that kept the old one."},
    {"latinkey_certificate_expiry_timestamp_seconds", "", "gauge", "End of the TLS certificate."},
    {"latinkey_key_memory_locked", "", "gauge", "1 when keys are locked in memory."},
    {"latinkey_damaged_deals", "", "gauge", "Stored deals that fail verification."},
    {"latinkey_deals_verified_timestamp_seconds", "", "gauge", "End of the last round over them."},
    {"latinkey_open_ceremonies", "", "gauge", "Ceremonies that await a quorum or a delay's end."},
    {"latinkey_overdue_drills", "", "gauge", "Active deals whose drill is overdue."},
    {"latinkey_waiting_notices", "", "gauge", "Notices that a webhook has yet to accept."},
    {"latinkey_notice_failures_total", "", "counter", "Attempts at delivery that failed."},
    {"process_start_time_seconds", "", "gauge", "When the process started."},
    {"latinkey_queued_requests", "{lane=\"read\"}", "gauge", "Requests waiting for a thread."},
    {"latinkey_queued_requests", "{lane=\"write\"}", NULL, NULL},
    {"latinkey_queued_requests", "{lane=\"ceremony\"}", NULL, NULL},
    {"latinkey_queued_requests", "{lane=\"heavy\"}", NULL, NULL},
    {"latinkey_queued_requests", "{lane=\"rotation\"}", NULL, NULL},
    {"latinkey_queued_requests", "{lane=\"probe\"}", NULL, NULL},
};

static const struct {
    int64_t microseconds;
    const char *label;
} buckets[] = {{1000, "0.001"}, {5000, "0.005"},  {25000, "0.025"}, {100000, "0.1"},
               {500000, "0.5"}, {2500000, "2.5"}, {10000000, "10"}, {INT64_MAX, "+Inf"}};

static _Atomic int64_t values[LK_METRIC_COUNT];

static struct {
    const char *_Atomic method; /* both are set before anything is counted */
    const char *_Atomic path;
    _Atomic int64_t by_status[STATUS_LIMIT];
    _Atomic int64_t by_bucket[LK_COUNT(buckets)];
    _Atomic int64_t microseconds;
} requests[LK_METRIC_ROUTES + 1];

void lk_metric_add(lk_metric metric, int64_t amount)
{
    values[metric] += amount;
}

void lk_metric_set(lk_metric metric, int64_t value)
{
    values[metric] = value;
}

void lk_metrics_count_request(size_t route, const char *method, const char *path, unsigned status,
                              int64_t microseconds)
{
    size_t bucket = 0;
    while (microseconds > buckets[bucket].microseconds) {
        bucket++;
    }
    if (requests[route].path == NULL) {
        requests[route].method = method;
        requests[route].path = path;
    }
    requests[route].by_status[status % STATUS_LIMIT]++;
    requests[route].by_bucket[bucket]++;
    requests[route].microseconds += microseconds;
}

static void print_family(lk_buf *out, const char *name, const char *type, const char *help)
{
    lk_buf_printf(out, "# HELP %s %s\n# TYPE %s %s\n", name, help, name, type);
}

/* Prints a sample's name and first labels, and leaves the braces open. */
static void print_sample(lk_buf *out, const char *name, size_t index)
{
    lk_buf_printf(out, "latinkey_%s{method=\"%s\",route=\"%s\"", name, requests[index].method,
                  requests[index].path);
}

static void print_statuses(lk_buf *out, size_t route)
{
    for (unsigned status = 0; status < STATUS_LIMIT; status++) {
        const int64_t count = requests[route].by_status[status];
        if (count > 0) {
            print_sample(out, "requests_total", route);
            lk_buf_printf(out, ",status=\"%u\"} %" PRId64 "\n", status, count);
        }
    }
}

static void print_durations(lk_buf *out, size_t route)
{
    const int64_t total = requests[route].microseconds;
    int64_t count = 0;
    if (total == 0) {
        return;
    }
    for (size_t i = 0; i < LK_COUNT(buckets); i++) {
        count += requests[route].by_bucket[i];
        print_sample(out, "request_duration_seconds_bucket", route);
        lk_buf_printf(out, ",le=\"%s\"} %" PRId64 "\n", buckets[i].label, count);
    }
    print_sample(out, "request_duration_seconds_sum", route);
    lk_buf_printf(out, "} %" PRId64 ".%06" PRId64 "\n", total / LK_SECOND, total % LK_SECOND);
    print_sample(out, "request_duration_seconds_count", route);
    lk_buf_printf(out, "} %" PRId64 "\n", count);
}

static void print_memory(lk_buf *out)
{
    char text[128];
    FILE *file = fopen("/proc/self/statm", "re");
    if (file == NULL) {
        return;
    }
    if (fgets(text, sizeof text, file) != NULL) {
        char *resident = NULL;
        (void)strtol(text, &resident, 10);
        print_family(out, "process_resident_memory_bytes", "gauge", "Resident memory.");
        lk_buf_printf(out, "process_resident_memory_bytes %ld\n",
                      strtol(resident, NULL, 10) * sysconf(_SC_PAGESIZE));
    }
    fclose(file);
}

void lk_metrics_print(lk_buf *out)
{
    print_family(out, "latinkey_build_info", "gauge", "The running release.");
    lk_buf_add_text(out, "latinkey_build_info{version=\"" LK_VERSION "\"} 1\n");
    for (size_t i = 0; i < LK_METRIC_COUNT; i++) {
        if (families[i].type != NULL) {
            print_family(out, families[i].name, families[i].type, families[i].help);
        }
        lk_buf_printf(out, "%s%s %" PRId64 "\n", families[i].name, families[i].labels,
                      (int64_t)values[i]);
    }
    print_memory(out);
    print_family(out, "latinkey_requests_total", "counter", "Answered requests.");
    for (size_t route = 0; route <= LK_METRIC_ROUTES; route++) {
        print_statuses(out, route);
    }
    print_family(out, "latinkey_request_duration_seconds", "histogram", "Time to an answer.");
    for (size_t route = 0; route <= LK_METRIC_ROUTES; route++) {
        print_durations(out, route);
    }
}
