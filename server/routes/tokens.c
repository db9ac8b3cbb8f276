/* Named API tokens, so that the actor of each record is a person. */
#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
#include "server/dealer/tokens/refusals.h"
#include "server/dealer/tokens/revoke.h"
#include "server/http/route.h"
#include "server/storage/tokens.h"

static lk_status read_wish(lk_request *request, lk_name *name, lk_role *role, lk_error *err)
{
    const char *name_text = "";
    const char *role_text = "";
    const lk_field fields[] = {{"name", .text = &name_text}, {"role", .text = &role_text}};
    json_t *body = NULL;
    lk_status status = lk_request_json(request, &body, err);
    if (status == LK_OK) {
        status = lk_fields_read(body, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err);
    }
    if (status == LK_OK) {
        status = lk_token_name_parse(name, name_text, err);
    }
    return status == LK_OK ? lk_role_parse(role, role_text, err) : status;
}

static lk_status create_token(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_name name;
    lk_role role = LK_ROLE_AUDITOR;
    lk_status status = read_wish(request, &name, &role, err);
    if (status != LK_OK) {
        return status;
    }
    lk_api_token token;
    lk_api_token_generate(&token);
    status = lk_store_add_token(dealer->store, lk_request_actor(request), &name, role, &token, err);
    if (status == LK_OK) {
        status = lk_reply_json(request, 201,
                               json_pack("{s:s, s:s, s:s}", "name", name.text, "role",
                                         lk_role_name(role), "token", token.text),
                               err);
    }
    sodium_memzero(&token, sizeof token);
    return status;
}

static json_t *token_json(const lk_stored_token *token)
{
    json_t *item = json_object();
    lk_json_set(&item, "name", lk_json_text(token->name.text));
    lk_json_set(&item, "actor", lk_json_text(token->actor.text));
    lk_json_set(&item, "role", json_string(lk_role_name(token->role)));
    lk_json_set(&item, "created", lk_json_time(token->created));
    lk_json_set(&item, "creator", lk_json_text(token->creator.text));
    lk_json_set(&item, "revoked", token->revoked == 0 ? json_null() : lk_json_time(token->revoked));
    return item;
}

static lk_status read_tokens(lk_tx *tx, void *context, lk_error *err)
{
    return lk_tokens_load(tx, context, err);
}

static lk_status list_tokens(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    LK_AUTO(lk_token_list) tokens = {0};
    LK_TRY(lk_store_read(dealer->store, read_tokens, &tokens, err));
    json_t *list = json_array();
    for (size_t i = 0; i < tokens.count; i++) {
        lk_json_append(&list, token_json(&tokens.items[i]));
    }
    json_t *document = json_object();
    lk_json_set(&document, "tokens", list);
    return lk_reply_json(request, 200, document, err);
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
    {.method = "POST",
     .path = "/v1/tokens",
     .role = LK_FOR_ADMIN,
     .lane = LK_LANE_WRITE,
     .handler = create_token},
    {.method = "GET",
     .path = "/v1/tokens",
     .role = LK_FOR_AUDITOR,
     .lane = LK_LANE_READ,
     .handler = list_tokens},
    {.method = "DELETE",
     .path = "/v1/tokens/{name}",
     .role = LK_FOR_ADMIN,
     .lane = LK_LANE_WRITE,
     .handler = revoke_token},
};

const lk_route_group lk_routes_tokens = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = log_omitted_refusals};
