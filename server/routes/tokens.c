/* API tokens. */
#include <string.h>

#include "server/dealer/tokens/refusals.h"
#include "server/dealer/tokens/revoke.h"
#include "server/http/route.h"

static lk_status create_token(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    return lk_request_act(dealer, request, lk_act_create_token, 201, err);
}

static lk_status list_tokens(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *answer = NULL;
    LK_TRY(lk_view_tokens(&answer, dealer, err));
    return lk_reply_json(request, 200, answer, err);
}

static lk_status read_switch(const lk_request *request, const char *name, bool *on, lk_error *err)
{
    const char *text = lk_request_query(request, name);
    *on = text != NULL && strcmp(text, "true") == 0;
    if (text != NULL && !*on && strcmp(text, "false") != 0) {
        return LK_FAIL(err, LK_E_INPUT, "`%s` must be true or false", name);
    }
    return LK_OK;
}

static lk_status revoke_token(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    static const char *const known[] = {"force", "descendants", NULL};
    lk_token_revocation asked = {.actor = lk_request_actor(request),
                                 .token = lk_request_path(request, "name")};
    LK_TRY(lk_request_query_only(request, known, err));
    LK_TRY(read_switch(request, "force", &asked.force, err));
    LK_TRY(read_switch(request, "descendants", &asked.descendants, err));
    json_t *report = NULL;
    LK_TRY(lk_token_revoke(dealer, &asked, &report, err));
    return lk_reply_json(request, 200, report, err);
}

static lk_status log_omitted_refusals(lk_dealer *dealer, lk_error *err)
{
    return lk_refusals_maintain(dealer->store, err);
}

static const lk_route rows[] = {
    {"POST", "/v1/tokens", LK_FOR_ADMIN, LK_LANE_WRITE, 0, create_token},
    {"GET", "/v1/tokens", LK_FOR_AUDITOR, LK_LANE_READ, 0, list_tokens},
    {"DELETE", "/v1/tokens/{name}", LK_FOR_ADMIN, LK_LANE_WRITE, 0, revoke_token},
};

const lk_route_group lk_routes_tokens = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = log_omitted_refusals};
