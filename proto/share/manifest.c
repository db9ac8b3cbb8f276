#include "proto/share/manifest.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/policy/policy.h"
#include "proto/json/fields.h"
#include "proto/share/structure.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"

lk_status lk_deal_id_parse(lk_deal_id *deal, const char *text, lk_error *err)
{
    uint8_t id[LK_DEAL_ID_BYTES];
    if (!lk_hex_decode(id, sizeof id, text, strlen(text))) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a deal id has 32 hexadecimal digits; `latinkey inspect` shows a share's");
    }
    sodium_bin2hex(deal->text, sizeof deal->text, id, sizeof id);
    return LK_OK;
}

/* The id commits to the dealer's key, so no other key can sign for it. */
static void derive_id(lk_manifest *manifest)
{
    static const uint8_t label[] = "latinkey deal 1";
    crypto_generichash_state hash;
    crypto_generichash_init(&hash, NULL, 0, sizeof manifest->id);
    crypto_generichash_update(&hash, label, sizeof label - 1);
    crypto_generichash_update(&hash, manifest->dealer.bytes, sizeof manifest->dealer.bytes);
    crypto_generichash_update(&hash, manifest->nonce, sizeof manifest->nonce);
    crypto_generichash_final(&hash, manifest->id, sizeof manifest->id);
    sodium_bin2hex(manifest->deal.text, sizeof manifest->deal.text, manifest->id,
                   sizeof manifest->id);
}

void lk_manifest_start(lk_manifest *manifest, const lk_public_key *dealer)
{
    manifest->dealer = *dealer;
    randombytes_buf(manifest->nonce, sizeof manifest->nonce);
    derive_id(manifest);
}

static bool is_line(const char *text, size_t limit)
{
    const size_t length = strlen(text);
    return length > 0 && length <= limit && lk_text_is_plain(text, length);
}

lk_status lk_manifest_check_texts(const char *label, const char *file, lk_error *err)
{
    if (label != NULL && !is_line(label, LK_MAX_LABEL)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the label must be one line of 1 to %d bytes of UTF-8, without control "
                       "characters",
                       LK_MAX_LABEL);
    }
    if (file != NULL && (!is_line(file, LK_MAX_FILE_NAME) || strpbrk(file, "/\\") != NULL ||
                         strcmp(file, ".") == 0 || strcmp(file, "..") == 0)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the file's name must have 1 to %d bytes of UTF-8, without a folder or "
                       "control characters",
                       LK_MAX_FILE_NAME);
    }
    return LK_OK;
}

static void set_text(json_t **claims, const char *name, const char *text)
{
    if (text != NULL && text[0] != '\0') {
        lk_json_set(claims, name, json_string(text));
    }
}

lk_status lk_manifest_sign(lk_manifest *manifest, const lk_signer *signer, lk_error *err)
{
    json_t *claims = json_object();
    set_text(&claims, "deal", manifest->deal.text);
    lk_json_set(&claims, "nonce", lk_json_base64url(manifest->nonce, sizeof manifest->nonce));
    set_text(&claims, "dealer", lk_paserk_of(&manifest->dealer).text);
    set_text(&claims, "label", manifest->label);
    set_text(&claims, "policy", manifest->policy);
    lk_structure_write(&claims, manifest);
    lk_json_set(&claims, "sealed", lk_json_base64url(manifest->sealed.bytes, LK_DIGEST_BYTES));
    if (manifest->online_only) {
        lk_json_set(&claims, "online_only", json_true());
    }
    set_text(&claims, "file", manifest->file);
    set_text(&claims, "replaces", manifest->replaces.text);
    lk_buf_free(&manifest->token);
    const lk_status status =
        lk_token_sign(&manifest->token, LK_TOKEN_MANIFEST, claims, signer, err);
    json_decref(claims);
    if (status != LK_OK) {
        return status;
    }
    manifest->digest = lk_digest_of(manifest->token.data, manifest->token.length);
    return LK_OK;
}

static lk_status read_claims(lk_manifest *manifest, json_t *claims, lk_error *err)
{
    const char *deal = "";
    const char *policy = NULL;
    const char *label = NULL;
    const char *file = NULL;
    const char *replaces = NULL;
    const lk_field fields[] = {
        {"iat", .time = &manifest->issued},
        {"deal", .text = &deal},
        {"nonce", .base64url = manifest->nonce, .max = sizeof manifest->nonce},
        {"sealed", .base64url = manifest->sealed.bytes, .max = LK_DIGEST_BYTES},
        {"policy", .text = &policy, .optional = true},
        {"label", .text = &label, .optional = true},
        {"file", .text = &file, .optional = true},
        {"replaces", .text = &replaces, .optional = true},
        {"online_only", .flag = &manifest->online_only, .optional = true},
    };
    lk_status status = lk_fields_read(claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    if (status != LK_OK) {
        return status;
    }
    derive_id(manifest);
    if (strcmp(deal, manifest->deal.text) != 0) {
        return LK_FAIL(err, LK_E_SHARE, "it is signed by a key that does not own its deal id");
    }
    if (policy != NULL && !is_line(policy, LK_MAX_POLICY_TEXT)) {
        return LK_FAIL(err, LK_E_SHARE, "its policy is not one line of text");
    }
    status = lk_manifest_check_texts(label, file, err);
    if (status == LK_OK && replaces != NULL) {
        status = lk_deal_id_parse(&manifest->replaces, replaces, err);
    }
    if (status == LK_OK &&
        !(lk_text_keep(&manifest->policy, policy) && lk_text_keep(&manifest->label, label) &&
          lk_text_keep(&manifest->file, file))) {
        status = LK_NO_MEMORY(err);
    }
    return status == LK_OK ? lk_structure_read(manifest, claims, err) : status;
}

lk_status lk_manifest_read(lk_manifest *manifest, const char *token, size_t length, lk_error *err)
{
    *manifest = (lk_manifest){0};
    lk_token opened;
    lk_status status = lk_token_open(&opened, LK_TOKEN_MANIFEST, token, length, err);
    if (status == LK_OK) {
        const char *dealer = json_string_value(json_object_get(opened.claims, "dealer"));
        status = dealer != NULL && lk_paserk_parse(&manifest->dealer, dealer)
                     ? lk_token_check(&opened, &manifest->dealer, err)
                     : LK_FAIL(err, LK_E_SHARE, "it names no dealer's key");
    }
    if (status == LK_OK) {
        status = lk_claims_status(read_claims(manifest, opened.claims, err), err);
    }
    if (status == LK_OK) {
        manifest->digest = lk_digest_of(token, length);
        lk_buf_add(&manifest->token, token, length);
        status = lk_buf_check(&manifest->token, err);
    }
    lk_token_free(&opened);
    if (status != LK_OK) {
        lk_manifest_free(manifest);
    }
    return status;
}

void lk_manifest_free(lk_manifest *manifest)
{
    lk_buf_free(&manifest->token);
    lk_description_free(&manifest->description);
    lk_free(manifest->wraps);
    lk_free(manifest->policy);
    lk_free(manifest->label);
    lk_free(manifest->file);
    *manifest = (lk_manifest){0};
}
