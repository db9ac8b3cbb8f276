#include "proto/token/paseto.h"

#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
#include "proto/text/encoding.h"

enum {
    HEADER_LENGTH = sizeof LK_TOKEN_HEADER - 1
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
    [LK_TOKEN_APPROVAL] = {"latinkey approval", LK_E_PROOF},
    [LK_TOKEN_VETO] = {"latinkey veto", LK_E_PROOF},
    [LK_TOKEN_RECEIPT] = {"latinkey receipt", LK_E_NETWORK},
    [LK_TOKEN_ROSTER] = {"latinkey roster", LK_E_INPUT},
    [LK_TOKEN_KEY_CHANGE] = {"latinkey key change", LK_E_LOG_BROKEN},
};

bool lk_paserk_parse(lk_public_key *key, const char *text)
{
    const size_t start = strlen(LK_PASERK_HEADER);
    return strncmp(text, LK_PASERK_HEADER, start) == 0 &&
           lk_base64_exact(key->bytes, sizeof key->bytes, text + start, strlen(text) - start,
                           LK_BASE64_URL);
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

void lk_token_signed_bytes(lk_buf *out, lk_token_kind kind, const uint8_t *message, size_t length)
{
    lk_buf_reserve(out, length + 80);
    add_length(out, 4);
    add_piece(out, LK_TOKEN_HEADER, HEADER_LENGTH);
    add_piece(out, message, length);
    add_piece(out, "", 0);
    add_piece(out, kinds[kind].assertion, strlen(kinds[kind].assertion));
}

static lk_status decode(lk_token *token, const char *text, size_t length, lk_error *err)
{
    LK_TRY(lk_base64_decode(&token->body, text, length, LK_BASE64_URL, err));
    if (token->body.length <= crypto_sign_BYTES) {
        return LK_E_INPUT;
    }
    return lk_json_load(&token->claims, token->body.data, token->body.length - crypto_sign_BYTES,
                        err);
}

lk_status lk_token_open(lk_token *token, lk_token_kind kind, const char *text, size_t length,
                        lk_error *err)
{
    *token = (lk_token){.kind = kind};
    if (length < HEADER_LENGTH || memcmp(text, LK_TOKEN_HEADER, HEADER_LENGTH) != 0) {
        return LK_FAIL(err, kinds[kind].failure, "its text does not start with " LK_TOKEN_HEADER);
    }
    const lk_status status = decode(token, text + HEADER_LENGTH, length - HEADER_LENGTH, err);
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
    LK_AUTO(lk_buf) signed_bytes = {0};
    lk_token_signed_bytes(&signed_bytes, token->kind, token->body.data, length);
    LK_TRY(lk_buf_check(&signed_bytes, err));
    if (crypto_sign_verify_detached(token->body.data + length, signed_bytes.data,
                                    signed_bytes.length, key->bytes) != 0) {
        return LK_FAIL(err, failure, "the signature does not match");
    }
    size_t version = 0;
    if (!lk_json_number(json_object_get(token->claims, "version"), 1, SIZE_MAX, &version)) {
        return LK_FAIL(err, failure, "it has no format version");
    }
    const bool of_deal = token->kind == LK_TOKEN_SHARE || token->kind == LK_TOKEN_MANIFEST;
    const size_t latest = of_deal                              ? LK_COMMITTEE_VERSION
                          : token->kind == LK_TOKEN_INVITATION ? LK_LATER_INVITATION_VERSION
                                                               : LK_FORMAT_VERSION;
    if (version > latest) {
        return LK_FAIL(err, LK_E_VERSION,
                       "it has format version %zu, and this release reads up to %zu; use a later "
                       "release of latinkey",
                       version, latest);
    }
    return LK_OK;
}

lk_status lk_token_verify(json_t **claims, lk_token_kind kind, const char *text, size_t length,
                          const lk_public_key *key, lk_error *err)
{
    *claims = NULL;
    LK_AUTO(lk_token) token = {0};
    LK_TRY(lk_token_open(&token, kind, text, length, err));
    LK_TRY(lk_token_check(&token, key, err));
    *claims = json_incref(token.claims);
    return LK_OK;
}

void lk_token_free(lk_token *token)
{
    lk_buf_free(&token->body);
    json_decref(token->claims);
    token->claims = NULL;
}
