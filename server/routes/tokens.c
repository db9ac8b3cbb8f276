/* Named API tokens, so that the actor of each record is a person. */
#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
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

static lk_status add_token(const lk_stored_token *token, void *context, lk_error *err)
{
    json_t **list = context;
    json_t *item = json_object();
    lk_json_set(&item, "name", lk_json_text(token->name));
    lk_json_set(&item, "role", json_string(lk_role_name(token->role)));
    lk_json_set(&item, "created", lk_json_time(token->created));
    lk_json_set(&item, "creator", lk_json_text(token->creator));
    lk_json_set(&item, "revoked", token->revoked == 0 ? json_null() : lk_json_time(token->revoked));
    lk_json_append(list, item);
    return *list == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status read_tokens(lk_tx *tx, void *context, lk_error *err)
{
    json_t **list = context;
    json_decref(*list);
    *list = json_array();
    return lk_tokens_list(tx, add_token, list, err);
}

static lk_status list_tokens(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *list = NULL;
    const lk_status status = lk_store_read(dealer->store, read_tokens, (void *)&list, err);
    if (status != LK_OK) {
        json_decref(list);
        return status;
    }
    json_t *document = json_object();
    lk_json_set(&document, "tokens", list);
    return lk_reply_json(request, 200, document, err);
}

static lk_status revoke_token(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    static const char *const known[] = {"force", NULL};
    const char *force = lk_request_query(request, "force");
    const bool forced = force != NULL && strcmp(force, "true") == 0;
    if (force != NULL && !forced && strcmp(force, "false") != 0) {
        return LK_FAIL(err, LK_E_INPUT, "`force` must be true or false");
    }
    lk_name name;
    lk_status status = lk_request_query_only(request, known, err);
    if (status == LK_OK) {
        status = lk_token_name_parse(&name, lk_request_path(request, "name"), err);
    }
    if (status == LK_OK) {
        status =
            lk_store_revoke_token(dealer->store, lk_request_actor(request), &name, forced, err);
    }
    return status != LK_OK
               ? status
               : lk_reply_json(request, 200, json_pack("{s:s}", "revoked", name.text), err);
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

const lk_route_group lk_routes_tokens = {.routes = rows, .count = LK_COUNT(rows)};
