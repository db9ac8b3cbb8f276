#include "proto/share/share.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/json/fields.h"
#include "proto/share/structure.h"
#include "proto/square/json.h"
#include "proto/text/encoding.h"

/* Written directly: a large deal has 65,000 of these, and a tree of JSON values is far slower. */
static void add_holding(lk_buf *claims, const lk_holding *holding, bool with_offset)
{
    lk_buf_printf(claims, "{\"part\":%zu,", holding->part + 1);
    if (with_offset) {
        lk_buf_printf(claims, "\"offset\":%u,", holding->offset);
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

lk_status lk_share_sign(lk_buf *token, const lk_manifest *manifest, const lk_name *holder,
                        const lk_name *stands_for, const lk_holdings *holdings,
                        const lk_signer *signer, lk_error *err)
{
    const bool listed = lk_access_find(&manifest->description.access, holder->text) != SIZE_MAX;
    if (listed == (stands_for != NULL)) {
        return LK_FAIL(err, LK_E_CONFLICT, "%s is %s a holder of this deal", holder->text,
                       listed ? "already" : "not");
    }
    if (memcmp(signer->public_key.bytes, manifest->dealer.bytes, sizeof manifest->dealer) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT, "this deal was signed with another dealer's key");
    }
    json_t *head = json_object();
    lk_json_set(&head, "deal", json_string(manifest->deal.text));
    lk_json_set(&head, "holder", json_string(holder->text));
    if (stands_for != NULL) {
        lk_json_set(&head, "stands_for", json_string(stands_for->text));
    }
    lk_json_set(&head, "manifest", lk_json_base64url(manifest->digest.bytes, LK_DIGEST_BYTES));
    lk_buf claims = {0};
    lk_status status = lk_json_dump(&claims, head, JSON_COMPACT, err);
    json_decref(head);
    if (status == LK_OK) {
        lk_buf_truncate(&claims, claims.length - 1);
        lk_buf_add_text(&claims, ",\"parts\":[");
        for (size_t i = 0; i < holdings->count; i++) {
            lk_buf_add_text(&claims, i == 0 ? "" : ",");
            add_holding(&claims, &holdings->items[i], stands_for != NULL);
        }
        lk_buf_add_text(&claims, "]}");
        status = lk_token_sign_text(token, LK_TOKEN_SHARE, &claims, signer, err);
    }
    lk_buf_free(&claims);
    return status;
}

lk_status lk_share_manifest_digest(lk_digest *digest, const lk_token *token, lk_error *err)
{
    const lk_field field = {"manifest", .base64url = digest->bytes, .max = LK_DIGEST_BYTES};
    return lk_fields_read(token->claims, &field, 1, LK_IGNORE_UNKNOWN, NULL) == LK_OK
               ? LK_OK
               : LK_FAIL(err, LK_E_SHARE, "it names no manifest");
}

/* `holder` is an index in the manifest, or SIZE_MAX for a substitute. */
static lk_status read_holding(lk_holding *holding, json_t *object,
                              const lk_description *description, size_t holder, lk_error *err)
{
    size_t number = 0;
    size_t offset = 0;
    json_t *entries = NULL;
    const lk_field fields[] = {
        {"part", .number = &number, .min = 1, .max = description->access.part_count},
        {"entries", .array = &entries},
        {"key", .base64url = holding->key.bytes, .max = LK_KEY_BYTES},
        {"offset", .number = &offset, .optional = holder != SIZE_MAX},
    };
    const lk_status status =
        lk_fields_read(object, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status != LK_OK) {
        return status;
    }
    holding->part = number - 1;
    const lk_part_shape *shape = &description->shapes[holding->part];
    if (holder != SIZE_MAX) {
        if (!lk_bits_has(description->access.parts[holding->part].bits, holder)) {
            return LK_FAIL(err, LK_E_SHARE, "the manifest gives part %zu to others", number);
        }
        offset = lk_description_offset(description, holding->part, holder);
    }
    holding->offset = (uint32_t)offset;
    holding->entry_count = json_array_size(entries);
    holding->entries = lk_alloc(holding->entry_count, sizeof *holding->entries);
    if (holding->entries == NULL) {
        return LK_NO_MEMORY(err);
    }
    bool fits = holding->entry_count == shape->orbit_count && offset < lk_part_capacity(shape);
    for (size_t i = 0; fits && i < holding->entry_count; i++) {
        fits = lk_entry_from_json(&holding->entries[i], json_array_get(entries, i),
                                  description->theta.n);
    }
    return fits ? LK_OK : LK_FAIL(err, LK_E_SHARE, "part %zu does not fit the manifest", number);
}

static lk_status read_holdings(lk_holdings *holdings, const json_t *parts,
                               const lk_description *description, size_t holder, lk_error *err)
{
    holdings->items = lk_alloc_locked(json_array_size(parts), sizeof *holdings->items);
    if (holdings->items == NULL) {
        return LK_NO_MEMORY(err);
    }
    holdings->count = json_array_size(parts);
    for (size_t i = 0; i < holdings->count; i++) {
        const lk_status status =
            read_holding(&holdings->items[i], json_array_get(parts, i), description, holder, err);
        if (status != LK_OK) {
            return status;
        }
        if (i > 0 && holdings->items[i].part <= holdings->items[i - 1].part) {
            return LK_FAIL(err, LK_E_SHARE, "its parts are repeated or out of order");
        }
    }
    size_t due = 0;
    for (size_t part = 0; holder != SIZE_MAX && part < description->access.part_count; part++) {
        due += lk_bits_has(description->access.parts[part].bits, holder);
    }
    return holdings->count < due
               ? LK_FAIL(err, LK_E_SHARE, "it lacks a part that the manifest gives its holder")
               : LK_OK;
}

static lk_status read_claims(lk_share *share, json_t *claims, const lk_manifest *manifest,
                             lk_error *err)
{
    const char *deal = "";
    lk_digest digest;
    json_t *holder = NULL;
    json_t *stands_for = NULL;
    json_t *parts = NULL;
    const lk_field fields[] = {
        {"iat", .time = &share->issued},
        {"deal", .text = &deal},
        {"holder", .any = &holder},
        {"stands_for", .any = &stands_for, .optional = true},
        {"manifest", .base64url = digest.bytes, .max = LK_DIGEST_BYTES},
        {"parts", .array = &parts, .min = 1, .max = manifest->description.access.part_count},
    };
    const lk_status status =
        lk_fields_read(claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status != LK_OK) {
        return status;
    }
    if (strcmp(deal, manifest->deal.text) != 0 || !lk_digest_equal(&digest, &manifest->digest)) {
        return LK_FAIL(err, LK_E_SHARE, "it belongs to another manifest");
    }
    if (!lk_claim_name(&share->holder, holder) ||
        (stands_for != NULL && !lk_claim_name(&share->stands_for, stands_for))) {
        return LK_FAIL(err, LK_E_SHARE, "it has an unsafe name");
    }
    const size_t index = lk_access_find(&manifest->description.access, share->holder.text);
    if ((index == SIZE_MAX) != (stands_for != NULL)) {
        return LK_FAIL(err, LK_E_SHARE,
                       "its holder must be either in the manifest or a substitute");
    }
    return read_holdings(&share->holdings, parts, &manifest->description, index, err);
}

lk_status lk_share_read(lk_share *share, const lk_token *token, const lk_buf *text,
                        const lk_manifest *manifest, lk_error *err)
{
    *share = (lk_share){0};
    lk_status status = lk_token_check(token, &manifest->dealer, err);
    if (status == LK_OK) {
        status = lk_claims_status(read_claims(share, token->claims, manifest, err), err);
    }
    if (status == LK_OK) {
        lk_buf_add(&share->token, text->data, text->length);
        status = lk_buf_check(&share->token, err);
    }
    if (status != LK_OK) {
        lk_share_free(share);
    }
    return status;
}

lk_part_set lk_share_parts(const lk_share *share)
{
    lk_part_set parts = {0};
    for (size_t i = 0; i < share->holdings.count; i++) {
        lk_bits_add(parts.bits, share->holdings.items[i].part);
    }
    return parts;
}

void lk_share_possession_key(lk_signer *key, const lk_buf *token)
{
    static const uint8_t label[] = "latinkey possession 1";
    uint8_t seed[LK_SEED_BYTES];
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof seed);
    crypto_generichash_update(&hash, label, sizeof label - 1);
    crypto_generichash_update(&hash, token->data, token->length);
    crypto_generichash_final(&hash, seed, sizeof seed);
    lk_signer_from_seed(key, seed);
    sodium_memzero(seed, sizeof seed);
    sodium_memzero(&hash, sizeof hash);
}

void lk_share_free(lk_share *share)
{
    lk_buf_free(&share->token);
    lk_holdings_free(&share->holdings);
    *share = (lk_share){0};
}
