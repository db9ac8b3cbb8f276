#include "proto/token/paseto.h"

#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

#define PASERK_HEADER "k4.public."

enum {
    HEADER_LENGTH = sizeof LK_TOKEN_HEADER - 1,
    PASERK_HEADER_LENGTH = sizeof PASERK_HEADER - 1
};

static const struct {
    const char *assertion;
    lk_status failure;
} kinds[] = {
    [LK_TOKEN_SHARE] = {"latinkey share", LK_E_SHARE},
    [LK_TOKEN_MANIFEST] = {"latinkey manifest", LK_E_SHARE},
    [LK_TOKEN_INVITATION] = {"latinkey invitation", LK_E_INVITATION},
    [LK_TOKEN_PROOF] = {"latinkey proof", LK_E_PROOF},
    [LK_TOKEN_TLS] = {"latinkey tls", LK_E_NETWORK},
    [LK_TOKEN_LOG_HEAD] = {"latinkey log head", LK_E_LOG_BROKEN},
};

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
    lk_paserk paserk = {PASERK_HEADER};
    sodium_bin2base64(paserk.text + PASERK_HEADER_LENGTH, sizeof paserk.text - PASERK_HEADER_LENGTH,
                      key->bytes, sizeof key->bytes, sodium_base64_VARIANT_URLSAFE_NO_PADDING);
    return paserk;
}

bool lk_paserk_parse(lk_public_key *key, const char *text)
{
    return strncmp(text, PASERK_HEADER, PASERK_HEADER_LENGTH) == 0 &&
           lk_base64_exact(key->bytes, sizeof key->bytes, text + PASERK_HEADER_LENGTH,
                           strlen(text) - PASERK_HEADER_LENGTH, LK_BASE64_URL);
}

lk_digest lk_digest_of(const void *bytes, size_t length)
{
    lk_digest digest;
    crypto_generichash(digest.bytes, sizeof digest.bytes, bytes, length, NULL, 0);
    return digest;
}

bool lk_digest_equal(const lk_digest *a, const lk_digest *b)
{
    return crypto_verify_32(a->bytes, b->bytes) == 0;
}

static void add_length(lk_buf *out, uint64_t length)
{
    uint8_t bytes[8];
    for (size_t i = 0; i < sizeof bytes; i++) {
        bytes[i] = (uint8_t)(length >> (8 * i));
    }
    lk_buf_add(out, bytes, sizeof bytes);
}

static void add_piece(lk_buf *out, const void *piece, size_t length)
{
    add_length(out, length);
    lk_buf_add(out, piece, length);
}

/* PASETO's pre-authentication encoding of header, message, empty footer and assertion. */
static void add_signed_bytes(lk_buf *out, lk_token_kind kind, const uint8_t *message, size_t length)
{
    lk_buf_reserve(out, length + 80);
    add_length(out, 4);
    add_piece(out, LK_TOKEN_HEADER, HEADER_LENGTH);
    add_piece(out, message, length);
    add_piece(out, "", 0);
    add_piece(out, kinds[kind].assertion, strlen(kinds[kind].assertion));
}

lk_status lk_token_sign_text(lk_buf *token, lk_token_kind kind, const lk_buf *claims,
                             const lk_signer *signer, lk_error *err)
{
    if (claims->failed) {
        return LK_NO_MEMORY(err);
    }
    if (claims->length <= 2 || claims->data[0] != '{') {
        return LK_FAIL(err, LK_E_INTERNAL, "a token needs an object of claims");
    }
    lk_buf body = {0};
    lk_buf signed_bytes = {0};
    lk_buf_reserve(&body, claims->length + 64 + crypto_sign_BYTES);
    lk_buf_printf(&body, "{\"version\":%d,\"iat\":\"%s\",", LK_FORMAT_VERSION,
                  lk_time_text(lk_time_now()).text);
    lk_buf_add(&body, claims->data + 1, claims->length - 1);
    add_signed_bytes(&signed_bytes, kind, body.data, body.length);
    uint8_t *signature = lk_buf_extend(&body, crypto_sign_BYTES);
    const bool ready = signature != NULL && !signed_bytes.failed;
    if (ready) {
        crypto_sign_detached(signature, NULL, signed_bytes.data, signed_bytes.length,
                             signer->secret);
        lk_buf_add_text(token, LK_TOKEN_HEADER);
        lk_base64_add(token, body.data, body.length, LK_BASE64_URL);
    }
    lk_buf_free(&body);
    lk_buf_free(&signed_bytes);
    return ready ? lk_buf_check(token, err) : LK_NO_MEMORY(err);
}

lk_status lk_token_sign(lk_buf *token, lk_token_kind kind, const json_t *claims,
                        const lk_signer *signer, lk_error *err)
{
    lk_buf text = {0};
    lk_status status = lk_json_dump(&text, claims, JSON_COMPACT, err);
    if (status == LK_OK) {
        status = lk_token_sign_text(token, kind, &text, signer, err);
    }
    lk_buf_free(&text);
    return status;
}

lk_status lk_token_open(lk_token *token, lk_token_kind kind, const char *text, size_t length,
                        lk_error *err)
{
    *token = (lk_token){.kind = kind};
    if (length < HEADER_LENGTH || memcmp(text, LK_TOKEN_HEADER, HEADER_LENGTH) != 0) {
        return LK_FAIL(err, kinds[kind].failure, "its text does not start with " LK_TOKEN_HEADER);
    }
    lk_status status = lk_base64_decode(&token->body, text + HEADER_LENGTH, length - HEADER_LENGTH,
                                        LK_BASE64_URL, err);
    if (status == LK_OK) {
        status = token->body.length <= crypto_sign_BYTES
                     ? LK_E_INPUT
                     : lk_json_load(&token->claims, token->body.data,
                                    token->body.length - crypto_sign_BYTES, err);
    }
    if (status == LK_OK && json_is_object(token->claims)) {
        return LK_OK;
    }
    lk_token_free(token);
    return status == LK_E_MEMORY
               ? status
               : LK_FAIL(err, kinds[kind].failure, "characters are missing, added or changed");
}

lk_status lk_token_check(const lk_token *token, const lk_public_key *key, lk_error *err)
{
    const lk_status failure = kinds[token->kind].failure;
    if (token->body.data == NULL) {
        return LK_FAIL(err, failure, "the token did not open");
    }
    const size_t length = token->body.length - crypto_sign_BYTES;
    lk_buf signed_bytes = {0};
    add_signed_bytes(&signed_bytes, token->kind, token->body.data, length);
    lk_status status = lk_buf_check(&signed_bytes, err);
    if (status == LK_OK && crypto_sign_verify_detached(token->body.data + length, signed_bytes.data,
                                                       signed_bytes.length, key->bytes) != 0) {
        status = LK_FAIL(err, failure, "the signature does not match");
    }
    lk_buf_free(&signed_bytes);
    if (status != LK_OK) {
        return status;
    }
    size_t version = 0;
    if (!lk_json_number(json_object_get(token->claims, "version"), 1, SIZE_MAX, &version)) {
        return LK_FAIL(err, failure, "it has no format version");
    }
    if (version > LK_FORMAT_VERSION) {
        return LK_FAIL(err, LK_E_VERSION,
                       "it has format version %zu, and this release reads up to %d; use a later "
                       "release of latinkey",
                       version, LK_FORMAT_VERSION);
    }
    return LK_OK;
}

lk_status lk_token_verify(json_t **claims, lk_token_kind kind, const char *text, size_t length,
                          const lk_public_key *key, lk_error *err)
{
    lk_token token;
    lk_status status = lk_token_open(&token, kind, text, length, err);
    if (status == LK_OK) {
        status = lk_token_check(&token, key, err);
    }
    *claims = status == LK_OK ? json_incref(token.claims) : NULL;
    lk_token_free(&token);
    return status;
}

void lk_token_free(lk_token *token)
{
    lk_buf_free(&token->body);
    json_decref(token->claims);
    token->claims = NULL;
}
