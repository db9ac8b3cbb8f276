#include "client/net/kit.h"

#include <string.h>

#include "host/cli/output.h"

lk_status lk_kit_fetch(lk_buf *kit, lk_remote *dealer, const lk_deal_id *id, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.path = "/v1/deals/{}/kit", .ids = {id->text}};
    const lk_status status = lk_remote_call(dealer, &request, &answer, err);
    if (status == LK_E_NOT_FOUND && strstr(err->message, id->text) == NULL) {
        return LK_FAIL(err, status, "this dealer is too old to keep kits, or does not know deal %s",
                       id->text);
    }
    LK_TRY(status);
    lk_buf_add_text(kit, lk_member_text(answer, "kit"));
    LK_TRY(lk_buf_check(kit, err));
    if (kit->length == 0 || strcmp(lk_member_text(answer, "deal"), id->text) != 0) {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer's answer has no kit of deal %s", id->text);
    }
    LK_AUTO(lk_buf) missing = {0};
    lk_add_list(&missing, json_object_get(answer, "missing"));
    if (missing.length > 0) {
        lk_warn("the dealer's kit lacks the shares of: %s. Keep your earlier copies of it.",
                lk_buf_text(&missing));
    }
    return LK_OK;
}
