/* Listing ceremonies, and showing one. */
#include <string.h>

#include "server/dealer/ceremony/loaded.h"
#include "server/http/route.h"

static lk_status read_state(lk_ceremony_state *state, const char *name, lk_error *err)
{
    for (*state = LK_CEREMONY_OPEN; *state < LK_CEREMONY_STATES; (*state)++) {
        if (strcmp(lk_ceremony_state_name(*state), name) == 0) {
            return LK_OK;
        }
    }
    return LK_FAIL(err, LK_E_INPUT,
                   "the state must be open, complete, cancelled, expired or vetoed");
}

static lk_status list_ceremonies(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    static const char *const known[] = {"deal", "state", "live", "limit", "after", NULL};
    const char *deal_text = lk_request_query(request, "deal");
    const char *state_text = lk_request_query(request, "state");
    const char *live = lk_request_query(request, "live");
    lk_deal_id deal;
    lk_ceremony_state state = LK_CEREMONY_OPEN;
    lk_ceremony_filter filter = {0};
    LK_TRY(lk_request_query_only(request, known, err));
    if (deal_text != NULL) {
        LK_TRY(lk_deal_id_parse(&deal, deal_text, err));
        filter.deal = deal.text;
    }
    if (state_text != NULL) {
        LK_TRY(read_state(&state, state_text, err));
        filter.state = &state;
    }
    if (live != NULL && strcmp(live, "true") != 0) {
        return LK_FAIL(err, LK_E_INPUT, "\"live\" must be true, or left out");
    }
    filter.live = live != NULL;
    LK_TRY(lk_request_page(request, &filter.before, &filter.limit, err));
    json_t *answer = NULL;
    LK_TRY(lk_view_ceremonies(&answer, dealer, &filter, err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status show_ceremony(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    LK_AUTO(lk_loaded_ceremony) ceremony = {0};
    LK_TRY(lk_loaded_ceremony_load(&ceremony, dealer, lk_request_path(request, "id"),
                                   LK_CEREMONY_WITH_NAMES, err));
    return lk_reply_json(request, 200, lk_ceremony_status_json(&ceremony), err);
}

static const lk_route rows[] = {
    {"GET", "/v1/ceremonies", LK_FOR_AUDITOR, LK_LANE_READ, 0, list_ceremonies},
    {"GET", "/v1/ceremonies/{id}", LK_FOR_AUDITOR, LK_LANE_READ, 0, show_ceremony},
};

const lk_route_group lk_routes_ceremonies = {.routes = rows, .count = LK_COUNT(rows)};
