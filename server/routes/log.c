/* The audit log, for auditors: pages of records, the signed head, and the dealer's own check. */
#include <stdio.h>
#include <string.h>

#include "proto/text/timestamp.h"
#include "server/http/route.h"
#include "server/storage/log.h"
#include "server/storage/tokens.h"

enum {
    PAGE_BYTES = 1024 * 1024 /* a page of long records ends early */
};

typedef struct {
    lk_log_filter filter; /* its limit is one more than the page's, to learn if more follow */
    lk_token_actor first; /* what the filter's actor may point to */
    lk_buf records;       /* JSON text, since a tree of a full page would take megabytes */
    int64_t count;
    int64_t last;
    bool more;
    lk_buf head;
} page;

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
    lk_status status = lk_request_query_only(request, known, err);
    if (status == LK_OK) {
        status = lk_request_query_number(request, "limit", 1, LK_MAX_LOG_PAGE, &filter->limit, err);
    }
    if (status == LK_OK) {
        status = lk_request_query_number(request, "after", 0, INT64_MAX, &filter->after, err);
    }
    if (status == LK_OK) {
        status = lk_request_query_number(request, "before", 1, INT64_MAX, &filter->before, err);
    }
    if (status == LK_OK) {
        status = read_time(request, "since", &filter->since, err);
    }
    return status == LK_OK ? read_time(request, "until", &filter->until, err) : status;
}

/* "ann" means every token of that name, so the first one alone is asked for as "ann#1". */
static void read_actor(page *found)
{
    const char *actor = found->filter.actor;
    const char *number = actor == NULL ? NULL : strchr(actor, '#');
    found->filter.namesakes = number == NULL;
    if (number != NULL && strcmp(number, "#1") == 0) {
        snprintf(found->first.text, sizeof found->first.text, "%.*s", (int)(number - actor), actor);
        found->filter.actor = found->first.text;
    }
}

static lk_status add_record(json_t *record, void *context, lk_error *err)
{
    page *found = context;
    if (found->count == found->filter.limit - 1 || found->records.length > PAGE_BYTES) {
        found->more = true;
        return LK_OK;
    }
    lk_buf_add_text(&found->records, found->count++ == 0 ? "" : ",");
    found->last = json_integer_value(json_object_get(record, "sequence"));
    return lk_json_dump(&found->records, record, JSON_COMPACT, err);
}

static lk_status read_head(lk_tx *tx, void *context, lk_error *err)
{
    lk_buf_free(context);
    return lk_log_head_token(tx, context, err);
}

static lk_status read_page(lk_tx *tx, void *context, lk_error *err)
{
    page *found = context;
    lk_buf_free(&found->records);
    found->count = 0;
    found->more = false;
    const lk_status status = read_head(tx, &found->head, err);
    return status == LK_OK ? lk_log_list(tx, &found->filter, add_record, found, err) : status;
}

/* The key is the one that the daemon signs with, not what the database says of it. */
static json_t *head_document(const lk_dealer *dealer, const lk_buf *token)
{
    json_t *document = json_object();
    lk_json_set(&document, "dealer", json_string(lk_paserk_of(&dealer->signer->public_key).text));
    lk_json_set(&document, "head", lk_json_text(lk_buf_text(token)));
    return document;
}

static lk_status write_page(lk_buf *body, const lk_dealer *dealer, const page *found, lk_error *err)
{
    json_t *rest = head_document(dealer, &found->head);
    lk_json_set(&rest, "next", found->more ? json_integer(found->last) : json_null());
    lk_buf_printf(body, "{\"records\":[%s],", lk_buf_text(&found->records));
    const lk_status status = lk_json_dump(body, rest, JSON_COMPACT | JSON_EMBED, err);
    lk_buf_add_text(body, "}");
    json_decref(rest);
    return status == LK_OK ? lk_buf_check(body, err) : status;
}

static lk_status list_records(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    page found = {0};
    lk_buf body = {0};
    lk_status status = read_filter(request, &found.filter, err);
    found.filter.limit++;
    read_actor(&found);
    if (status == LK_OK) {
        status = lk_store_read(dealer->store, read_page, &found, err);
    }
    if (status == LK_OK) {
        status = write_page(&body, dealer, &found, err);
    }
    if (status == LK_OK) {
        status = lk_reply_buffer(request, 200, "application/json", &body, err);
    }
    lk_buf_free(&body);
    lk_buf_free(&found.records);
    lk_buf_free(&found.head);
    return status;
}

static lk_status show_head(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_buf token = {0};
    lk_status status = lk_store_read(dealer->store, read_head, &token, err);
    if (status == LK_OK) {
        status = lk_reply_json(request, 200, head_document(dealer, &token), err);
    }
    lk_buf_free(&token);
    return status;
}

static lk_status walk_log(lk_tx *tx, void *context, lk_error *err)
{
    lk_log_check_free(context);
    return lk_log_verify(tx, context, err);
}

static lk_status verify_log(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_log_check check = {.dealer = dealer->signer->public_key};
    lk_status status = lk_store_read(dealer->store, walk_log, &check, err);
    if (status == LK_OK) {
        status = lk_reply_json(request, 200, lk_log_check_json(&check), err);
    }
    lk_log_check_free(&check);
    return status;
}

static lk_status maintain(lk_dealer *dealer, lk_error *err)
{
    return lk_store_maintain(dealer->store, err);
}

static const lk_route rows[] = {
    {.method = "GET",
     .path = "/v1/log",
     .role = LK_FOR_AUDITOR,
     .lane = LK_LANE_READ,
     .handler = list_records},
    {.method = "GET",
     .path = "/v1/log/head",
     .role = LK_FOR_AUDITOR,
     .lane = LK_LANE_READ,
     .handler = show_head},
    {.method = "GET",
     .path = "/v1/log/verification",
     .role = LK_FOR_AUDITOR,
     .lane = LK_LANE_HEAVY,
     .handler = verify_log},
};

const lk_route_group lk_routes_log = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = maintain};
