#include "proto/share/appointee.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

static lk_status derive(lk_holdings *derived, const lk_manifest *manifest, const lk_share *own,
                        const lk_part_set *parts, const uint32_t *offsets, lk_error *err)
{
    derived->items = lk_alloc_locked(own->holdings.count, sizeof *derived->items);
    if (derived->items == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < own->holdings.count; i++) {
        const lk_holding *model = &own->holdings.items[i];
        if (lk_bits_has(parts->bits, model->part)) {
            const size_t next = derived->count++;
            LK_TRY(lk_holding_substitute(&derived->items[next], model, &manifest->description,
                                         offsets[next], err));
        }
    }
    if (derived->count == 0 || derived->count != lk_bits_count(parts->bits, LK_PART_WORDS)) {
        return LK_FAIL(err, LK_E_NOT_ENOUGH,
                       "%s's share does not hold all that the appointee is to get",
                       own->holder.text);
    }
    return LK_OK;
}

static lk_status write_token(lk_buf *token, const uint8_t *claims, size_t length,
                             const lk_endorsement *endorsement, lk_error *err)
{
    LK_AUTO(lk_buf) body = {0};
    lk_buf_reserve(&body, length + sizeof endorsement->bytes);
    lk_buf_add(&body, claims, length);
    lk_buf_add(&body, endorsement->bytes, sizeof endorsement->bytes);
    LK_TRY(lk_buf_check(&body, err));
    lk_buf_add_text(token, LK_TOKEN_HEADER);
    lk_base64_add(token, body.data, body.length, LK_BASE64_URL);
    return lk_buf_check(token, err);
}

lk_status lk_appointee_draft_make(lk_appointee_draft *draft, const lk_manifest *manifest,
                                  const lk_share *own, const lk_name *appointee,
                                  const lk_name *stands_for, const lk_part_set *parts,
                                  const uint32_t *offsets, lk_error *err)
{
    LK_AUTO(lk_holdings) derived = {0};
    LK_TRY(derive(&derived, manifest, own, parts, offsets, err));
    /* Without the salt, all who hold the same parts could work out the possession key. */
    uint8_t salt[LK_SEED_BYTES];
    randombytes_buf(salt, sizeof salt);
    LK_AUTO(lk_buf) claims = {0};
    lk_buf_printf(&claims, "{\"version\":%d,\"salt\":\"", LK_ENDORSED_VERSION);
    lk_base64_add(&claims, salt, sizeof salt, LK_BASE64_URL);
    sodium_memzero(salt, sizeof salt);
    lk_buf_printf(&claims, "\",\"iat\":\"%s\",", lk_time_text(lk_time_now()).text);
    LK_TRY(lk_share_claims(&claims, manifest, appointee, stands_for, &derived, err));
    LK_TRY(write_token(&draft->token, claims.data, claims.length, &(lk_endorsement){0}, err));
    draft->digest = lk_digest_of(claims.data, claims.length);
    lk_signer possession;
    lk_share_possession_key(&possession, &draft->token);
    draft->possession = possession.public_key;
    sodium_memzero(&possession, sizeof possession);
    return LK_OK;
}

void lk_appointee_draft_free(lk_appointee_draft *draft)
{
    lk_buf_free(&draft->token);
}

lk_status lk_appointee_endorse(lk_endorsement *endorsement, const lk_manifest *manifest,
                               const lk_name *appointee, const lk_name *stands_for,
                               const lk_digest *digest, const lk_signer *signer, lk_error *err)
{
    if (!manifest->blind ||
        memcmp(&signer->public_key, &manifest->inviter, sizeof manifest->inviter) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT, "this is no blind deal of this dealer's key");
    }
    LK_AUTO(lk_buf) bytes = {0};
    lk_share_endorsed_bytes(&bytes, manifest, appointee, stands_for, digest);
    LK_TRY(lk_buf_check(&bytes, err));
    crypto_sign_detached(endorsement->bytes, NULL, bytes.data, bytes.length, signer->secret);
    return LK_OK;
}

lk_status lk_appointee_join(lk_share *share, const lk_manifest *manifest, const lk_buf *draft,
                            const lk_endorsement *endorsement, lk_error *err)
{
    *share = (lk_share){0};
    if (!manifest->blind || !lk_share_is_endorsed(draft)) {
        return LK_FAIL(err, LK_E_SHARE, "it is no draft of an appointee's share of a blind deal");
    }
    LK_AUTO(lk_token) drafted = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_token) joined = {0};
    LK_TRY(lk_token_open(&drafted, LK_TOKEN_SHARE, lk_buf_text(draft), draft->length, err));
    LK_TRY(write_token(&text, drafted.body.data, drafted.body.length - sizeof endorsement->bytes,
                       endorsement, err));
    LK_TRY(lk_token_open(&joined, LK_TOKEN_SHARE, lk_buf_text(&text), text.length, err));
    return lk_share_read(share, &joined, &text, manifest, err);
}
