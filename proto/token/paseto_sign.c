/* Signing keys, and the making of tokens. paseto.c verifies them. */
#include "proto/token/paseto.h"

#include <sodium.h>

#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

void lk_signer_generate(lk_signer *signer)
{
    crypto_sign_keypair(signer->public_key.bytes, signer->secret);
}

void lk_signer_from_seed(lk_signer *signer, const uint8_t seed[LK_SEED_BYTES])
{
    crypto_sign_seed_keypair(signer->public_key.bytes, signer->secret, seed);
}

lk_paserk lk_paserk_of(const lk_public_key *key)
{
    lk_paserk paserk = {LK_PASERK_HEADER};
    const size_t start = sizeof LK_PASERK_HEADER - 1;
    sodium_bin2base64(paserk.text + start, sizeof paserk.text - start, key->bytes,
                      sizeof key->bytes, sodium_base64_VARIANT_URLSAFE_NO_PADDING);
    return paserk;
}

lk_status lk_token_sign_text(lk_buf *token, lk_token_kind kind, size_t version,
                             const lk_buf *claims, const lk_signer *signer, lk_error *err)
{
    LK_TRY(lk_buf_check(claims, err));
    if (claims->length <= 2 || claims->data[0] != '{') {
        return LK_FAIL(err, LK_E_INTERNAL, "a token needs an object of claims");
    }
    LK_AUTO(lk_buf) body = {0};
    LK_AUTO(lk_buf) signed_bytes = {0};
    lk_buf_reserve(&body, claims->length + 64 + crypto_sign_BYTES);
    lk_buf_printf(&body, "{\"version\":%zu,\"iat\":\"%s\",", version,
                  lk_time_text(lk_time_now()).text);
    lk_buf_add(&body, claims->data + 1, claims->length - 1);
    lk_token_signed_bytes(&signed_bytes, kind, body.data, body.length);
    uint8_t *signature = lk_buf_extend(&body, crypto_sign_BYTES);
    if (signature == NULL || signed_bytes.failed) {
        return LK_NO_MEMORY(err);
    }
    crypto_sign_detached(signature, NULL, signed_bytes.data, signed_bytes.length, signer->secret);
    lk_buf_add_text(token, LK_TOKEN_HEADER);
    lk_base64_add(token, body.data, body.length, LK_BASE64_URL);
    return lk_buf_check(token, err);
}

lk_status lk_token_sign(lk_buf *token, lk_token_kind kind, const json_t *claims,
                        const lk_signer *signer, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_dump(&text, claims, JSON_COMPACT, err));
    return lk_token_sign_text(token, kind, LK_FORMAT_VERSION, &text, signer, err);
}
