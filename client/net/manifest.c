#include "client/net/manifest.h"

#include <string.h>

#include "host/cli/output.h"

lk_status lk_manifest_fetch(lk_manifest *manifest, lk_remote *dealer, const lk_deal_id *deal,
                            lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.path = "/v1/deals/{}", .ids = {deal->text}};
    LK_TRY(lk_remote_call(dealer, &request, &answer, err));
    const char *token = lk_member_text(answer, "manifest");
    LK_TRY(lk_manifest_read(manifest, token, strlen(token), err));
    if (strcmp(manifest->deal.text, deal->text) != 0) {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer answered for another deal");
    }
    return LK_OK;
}
