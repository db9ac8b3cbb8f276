/* Writes a share's token. share.c reads it. */
#include "proto/share/share.h"

#include <string.h>

#include "proto/text/encoding.h"

/* Written directly: a large deal has 65,000 of these, and a tree of JSON values is far slower. */
static void add_holding(lk_buf *claims, const lk_holding *holding, bool with_offset)
{
    lk_buf_printf(claims, "{\"part\":%zu,", holding->part + 1);
    if (with_offset) {
        lk_buf_printf(claims, "\"offset\":%u,", holding->offset);
    }
    if (holding->point_count > 0) {
        lk_buf_add_text(claims, "\"points\":\"");
        lk_base64_add(claims, holding->points, holding->point_count * LK_KEY_BYTES, LK_BASE64_URL);
        lk_buf_add_text(claims, "\"}");
        return;
    }
    lk_buf_add_text(claims, "\"entries\":[");
    for (size_t i = 0; i < holding->entry_count; i++) {
        const uint16_t *at = holding->entries[i].at;
        lk_buf_printf(claims, "%s[%d,%d,%d]", i == 0 ? "" : ",", at[0] + 1, at[1] + 1, at[2] + 1);
    }
    lk_buf_add_text(claims, "],\"key\":\"");
    lk_base64_add(claims, holding->key.bytes, LK_KEY_BYTES, LK_BASE64_URL);
    lk_buf_add_text(claims, "\"}");
}

lk_status lk_share_claims(lk_buf *claims, const lk_manifest *manifest, const lk_name *holder,
                          const lk_name *stands_for, const lk_holdings *holdings, lk_error *err)
{
    const bool listed = lk_access_find(&manifest->description.access, holder->text) != SIZE_MAX;
    if (listed == (stands_for != NULL)) {
        return LK_FAIL(err, LK_E_CONFLICT, "%s is %s a holder of this deal", holder->text,
                       listed ? "already" : "not");
    }
    json_auto_t *head = json_object();
    lk_json_set(&head, "deal", json_string(manifest->deal.text));
    lk_json_set(&head, "holder", json_string(holder->text));
    if (stands_for != NULL) {
        lk_json_set(&head, "stands_for", json_string(stands_for->text));
    }
    lk_json_set(&head, "manifest", lk_json_base64url(manifest->digest.bytes, LK_DIGEST_BYTES));
    LK_TRY(lk_json_dump(claims, head, JSON_COMPACT | JSON_EMBED, err));
    lk_buf_add_text(claims, ",\"parts\":[");
    for (size_t i = 0; i < holdings->count; i++) {
        lk_buf_add_text(claims, i == 0 ? "" : ",");
        add_holding(claims, &holdings->items[i], stands_for != NULL);
    }
    lk_buf_add_text(claims, "]}");
    return lk_buf_check(claims, err);
}

lk_status lk_share_sign(lk_buf *token, const lk_manifest *manifest, const lk_name *holder,
                        const lk_name *stands_for, const lk_holdings *holdings,
                        const lk_signer *signer, lk_error *err)
{
    if (memcmp(signer->public_key.bytes, manifest->dealer.bytes, sizeof manifest->dealer) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT, "this deal was signed with another dealer's key");
    }
    LK_AUTO(lk_buf) claims = {0};
    lk_buf_add_byte(&claims, '{');
    LK_TRY(lk_share_claims(&claims, manifest, holder, stands_for, holdings, err));
    return lk_token_sign_text(token, LK_TOKEN_SHARE, lk_manifest_version(manifest), &claims, signer,
                              err);
}
