/* Listing ceremonies, and showing one. */
#include <inttypes.h>
#include <string.h>

#include "server/dealer/ceremony/loaded.h"

enum {
    DEFAULT_PAGE = 100,
    LARGEST_PAGE = 1000
};

typedef struct {
    lk_ceremony_filter filter; /* its limit is one more than the page's */
    lk_deal_id deal;
    lk_ceremony_state state;
    json_t *summaries;
    int64_t last; /* the position of the last one listed */
    bool more;
} listing;

static lk_status add_summary(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)tx;
    listing *list = context;
    list->more = (int64_t)json_array_size(list->summaries) + 1 == list->filter.limit;
    if (list->more) {
        return LK_OK;
    }
    lk_terms terms = {0};
    const lk_status status = lk_stored_terms(&terms, ceremony, err);
    if (status == LK_OK) {
        list->last = ceremony->position;
        lk_json_append(&list->summaries, lk_ceremony_summary_json(ceremony, &terms));
    }
    lk_terms_free(&terms);
    return status == LK_OK && list->summaries == NULL ? LK_NO_MEMORY(err) : status;
}

static lk_status read_summaries(lk_tx *tx, void *context, lk_error *err)
{
    listing *list = context;
    json_decref(list->summaries);
    list->summaries = json_array();
    list->more = false;
    return lk_ceremonies_list(tx, &list->filter, add_summary, list, err);
}

static lk_status read_state(listing *list, const char *name, lk_error *err)
{
    for (list->state = LK_CEREMONY_OPEN; list->state < LK_CEREMONY_STATES; list->state++) {
        if (strcmp(lk_ceremony_state_name(list->state), name) == 0) {
            list->filter.state = &list->state;
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_INPUT, "the state must be open, complete, cancelled or expired");
}

static lk_status read_filter(listing *list, const lk_request *request, lk_error *err)
{
    const char *deal = lk_request_query(request, "deal");
    const char *state = lk_request_query(request, "state");
    int64_t limit = DEFAULT_PAGE;
    lk_status status = lk_request_query_only(
        request, (const char *const[]){"deal", "state", "limit", "after", NULL}, err);
    if (status == LK_OK && deal != NULL) {
        status = lk_deal_id_parse(&list->deal, deal, err);
        list->filter.deal = list->deal.text;
    }
    if (status == LK_OK && state != NULL) {
        status = read_state(list, state, err);
    }
    if (status == LK_OK) {
        status = lk_request_query_number(request, "limit", 1, LARGEST_PAGE, &limit, err);
    }
    list->filter.limit = limit + 1;
    return status != LK_OK
               ? status
               : lk_request_query_number(request, "after", 1, INT64_MAX, &list->filter.before, err);
}

static lk_status list_ceremonies(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    listing list = {0};
    lk_status status = read_filter(&list, request, err);
    if (status == LK_OK) {
        status = lk_store_read(dealer->store, read_summaries, &list, err);
    }
    if (status == LK_OK) {
        json_t *answer = json_object();
        lk_json_set(&answer, "ceremonies", json_incref(list.summaries));
        lk_json_set(&answer, "next", list.more ? json_sprintf("%" PRId64, list.last) : json_null());
        status = lk_reply_json(request, 200, answer, err);
    }
    json_decref(list.summaries);
    return status;
}

static lk_status show_ceremony(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_ceremony_id id;
    lk_loaded_ceremony ceremony = {0};
    lk_status status = lk_request_ceremony_id(request, &id, err);
    if (status == LK_OK) {
        status = lk_loaded_ceremony_load(&ceremony, dealer, id.text, LK_CEREMONY_WITH_NAMES, err);
    }
    if (status == LK_OK) {
        status = lk_reply_json(request, 200, lk_ceremony_status_json(&ceremony), err);
    }
    lk_loaded_ceremony_free(&ceremony);
    return status;
}

static const lk_route rows[] = {
    {"GET", "/v1/ceremonies", LK_FOR_AUDITOR, LK_LANE_READ, 0, list_ceremonies},
    {"GET", "/v1/ceremonies/{id}", LK_FOR_AUDITOR, LK_LANE_READ, 0, show_ceremony},
};

const lk_route_group lk_routes_ceremonies = {.routes = rows, .count = LK_COUNT(rows)};
