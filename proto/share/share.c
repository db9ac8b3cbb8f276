#include "proto/share/share.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/json/fields.h"
#include "proto/share/structure.h"
#include "proto/square/json.h"

lk_status lk_share_manifest_digest(lk_digest *digest, const lk_token *token, lk_error *err)
{
    const lk_field field = {"manifest", .base64url = digest->bytes, .max = LK_DIGEST_BYTES};
    return lk_fields_read_known(token->claims, &field, 1, NULL) == LK_OK
               ? LK_OK
               : LK_FAIL(err, LK_E_SHARE, "it names no manifest");
}

static lk_status misfit(const lk_holding *holding, lk_error *err)
{
    return LK_FAIL(err, LK_E_SHARE, "part %zu does not fit the manifest", holding->part + 1);
}

static lk_status read_points(lk_holding *holding, json_t *object, const lk_description *description,
                             lk_error *err)
{
    LK_TRY(lk_holding_add_points(holding, description, NULL, err));
    const lk_field field = {"points", .base64url = (uint8_t *)holding->points,
                            .max = holding->point_count * LK_KEY_BYTES};
    return lk_fields_read_known(object, &field, 1, err);
}

static lk_status read_entries(lk_holding *holding, json_t *object,
                              const lk_description *description, lk_error *err)
{
    json_t *entries = NULL;
    const lk_field fields[] = {
        {"entries", .array = &entries},
        {"key", .base64url = holding->key.bytes, .max = LK_KEY_BYTES},
    };
    LK_TRY(lk_fields_read_known(object, fields, LK_COUNT(fields), err));
    holding->entry_count = json_array_size(entries);
    LK_TRY(LK_NEW(holding->entries, holding->entry_count, err));
    bool fits = holding->entry_count == description->shapes[holding->part].orbit_count;
    for (size_t i = 0; fits && i < holding->entry_count; i++) {
        fits = lk_entry_from_json(&holding->entries[i], json_array_get(entries, i),
                                  description->theta.n);
    }
    return fits ? LK_OK : misfit(holding, err);
}

/* `holder` is an index in the manifest, or SIZE_MAX for a substitute. */
static lk_status read_holding(lk_holding *holding, json_t *object,
                              const lk_description *description, size_t holder, lk_error *err)
{
    size_t number = 0;
    size_t offset = 0;
    const lk_field fields[] = {
        {"part", .number = &number, .min = 1, .max = description->access.part_count},
        {"offset", .number = &offset, .optional = holder != SIZE_MAX},
    };
    LK_TRY(lk_fields_read_known(object, fields, LK_COUNT(fields), err));
    holding->part = number - 1;
    const lk_part_shape *shape = &description->shapes[holding->part];
    if (holder != SIZE_MAX) {
        if (!lk_bits_has(description->access.parts[holding->part].bits, holder)) {
            return LK_FAIL(err, LK_E_SHARE, "the manifest gives part %zu to others", number);
        }
        offset = lk_description_offset(description, holding->part, holder);
    }
    if (offset >= lk_part_capacity(shape)) {
        return misfit(holding, err);
    }
    holding->offset = (uint32_t)offset;
    return shape->point_count > 0 ? read_points(holding, object, description, err)
                                  : read_entries(holding, object, description, err);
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
        LK_TRY(
            read_holding(&holdings->items[i], json_array_get(parts, i), description, holder, err));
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
                             size_t version, lk_error *err)
{
    const char *deal = "";
    lk_digest digest;
    json_t *holder = NULL;
    json_t *stands_for = NULL;
    json_t *parts = NULL;
    const lk_field fields[] = {
        {"version", .number = &version, .min = version, .max = version},
        {"iat", .time = &share->issued},
        {"deal", .text = &deal},
        {"holder", .any = &holder},
        {"stands_for", .any = &stands_for, .optional = true},
        {"manifest", .base64url = digest.bytes, .max = LK_DIGEST_BYTES},
        {"parts", .array = &parts, .min = 1, .max = manifest->description.access.part_count},
    };
    LK_TRY(lk_fields_read_known(claims, fields, LK_COUNT(fields), err));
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

bool lk_share_is_endorsed(const lk_buf *token)
{
    static const char start[] =
        LK_TOKEN_HEADER "eyJ2ZXJzaW9uIjoyLCJzYWx0Ijoi"; /* {"version":2,"salt":" */
    return strncmp(lk_buf_text(token), start, sizeof start - 1) == 0;
}

void lk_share_endorsed_bytes(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                             const lk_name *stands_for, const lk_digest *digest)
{
    lk_buf_printf(out, "latinkey appointee 1\n%s\n%s\n%s\n", manifest->deal.text, holder->text,
                  stands_for->text);
    lk_buf_add(out, digest->bytes, sizeof digest->bytes);
}

/* The inviter can vouch for a substitute alone, never for a holder whom the manifest lists. */
static lk_status check_endorsement(const lk_share *share, const lk_buf *body,
                                   const lk_manifest *manifest, lk_error *err)
{
    const size_t length = body->length - crypto_sign_BYTES;
    const lk_digest digest = lk_digest_of(body->data, length);
    LK_AUTO(lk_buf) bytes = {0};
    lk_share_endorsed_bytes(&bytes, manifest, &share->holder, &share->stands_for, &digest);
    LK_TRY(lk_buf_check(&bytes, err));
    const bool good = share->stands_for.text[0] != '\0' &&
                      crypto_sign_verify_detached(body->data + length, bytes.data, bytes.length,
                                                  manifest->inviter.bytes) == 0;
    return good ? LK_OK : LK_FAIL(err, LK_E_SHARE, "the signature does not match");
}

lk_status lk_share_read(lk_share *share, const lk_token *token, const lk_buf *text,
                        const lk_manifest *manifest, lk_error *err)
{
    *share = (lk_share){0};
    LK_AUTO(lk_share) read = {0};
    const bool endorsed = manifest->blind && lk_share_is_endorsed(text);
    const size_t version = endorsed ? LK_ENDORSED_VERSION : lk_manifest_version(manifest);
    LK_TRY(endorsed ? LK_OK : lk_token_check(token, &manifest->dealer, err));
    LK_TRY(lk_claims_status(read_claims(&read, token->claims, manifest, version, err), err));
    LK_TRY(endorsed ? check_endorsement(&read, &token->body, manifest, err) : LK_OK);
    lk_buf_add(&read.token, text->data, text->length);
    LK_TRY(lk_buf_check(&read.token, err));
    *share = LK_TAKE(read);
    return LK_OK;
}

lk_part_set lk_share_parts(const lk_share *share)
{
    lk_part_set parts = {0};
    for (size_t i = 0; i < share->holdings.count; i++) {
        lk_bits_add(parts.bits, share->holdings.items[i].part);
    }
    return parts;
}

void lk_share_free(lk_share *share)
{
    lk_buf_free(&share->token);
    lk_holdings_free(&share->holdings);
    *share = (lk_share){0};
}
