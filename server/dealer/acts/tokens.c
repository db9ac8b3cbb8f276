/* Named API tokens, so that the actor of each record is a person. */
#include <sodium.h>

#include "server/dealer/acts.h"
#include "server/dealer/deals/record.h"
#include "server/storage/tokens.h"

static void wipe_token(lk_api_token *token)
{
    sodium_memzero(token, sizeof *token);
}

lk_status lk_act_create_token(lk_call *call, lk_error *err)
{
    const char *name_text = "";
    const char *role_text = "";
    const lk_field fields[] = {{"name", .text = &name_text}, {"role", .text = &role_text}};
    lk_name name;
    lk_role role = LK_ROLE_AUDITOR;
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    LK_TRY(lk_token_name_parse(&name, name_text, err));
    LK_TRY(lk_role_parse(&role, role_text, err));
    LK_CLEANUP(wipe_token) lk_api_token token;
    lk_api_token_generate(&token);
    LK_TRY(lk_store_add_token(call->dealer->store, call->actor, &name, role, &token, err));
    return lk_call_answer(call,
                          json_pack("{s:s, s:s, s:s}", "name", name.text, "role",
                                    lk_role_name(role), "token", token.text),
                          err);
}

static json_t *token_json(const lk_stored_token *token)
{
    json_t *item = json_object();
    lk_json_set(&item, "name", lk_json_text(token->name.text));
    lk_json_set(&item, "actor", lk_json_text(token->actor.text));
    lk_json_set(&item, "role", json_string(lk_role_name(token->role)));
    lk_json_set(&item, "created", lk_json_time(token->created));
    lk_json_set(&item, "creator", lk_json_text(token->creator.text));
    lk_json_set(&item, "revoked", lk_time_or_null(token->revoked));
    return item;
}

static lk_status read_tokens(lk_tx *tx, void *context, lk_error *err)
{
    return lk_tokens_load(tx, context, err);
}

lk_status lk_view_tokens(json_t **answer, const lk_dealer *dealer, lk_error *err)
{
    LK_AUTO(lk_token_list) tokens = {0};
    LK_TRY(lk_store_read(dealer->store, read_tokens, &tokens, err));
    json_t *list = json_array();
    for (size_t i = 0; i < tokens.count; i++) {
        lk_json_append(&list, token_json(&tokens.items[i]));
    }
    *answer = json_pack("{s:o}", "tokens", list);
    return LK_OK;
}
