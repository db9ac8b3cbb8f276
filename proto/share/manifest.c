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

void lk_manifest_derive_id(lk_manifest *manifest)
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

static lk_status read_blind(lk_manifest *manifest, const char *inviter, json_t *recoverers,
                            lk_error *err)
{
    manifest->inviter = manifest->dealer;
    manifest->blind = inviter != NULL;
    manifest->recoverers = json_incref(recoverers);
    bool good = manifest->blind ? lk_paserk_parse(&manifest->inviter, inviter) : recoverers == NULL;
    /* Or a dealer could sign recoverers of its choice into a deal of its own. */
    good &= !manifest->blind ||
            memcmp(&manifest->inviter, &manifest->dealer, sizeof(lk_public_key)) != 0;
    const char *name = NULL;
    const json_t *key = NULL;
    json_object_foreach(recoverers, name, key)
    {
        good = good && is_line(name, LK_MAX_LABEL) && json_is_string(key) &&
               is_line(json_string_value(key), LK_MAX_RECOVERER_KEY);
    }
    return good ? LK_OK : LK_FAIL(err, LK_E_SHARE, "its inviter or its recoverers are malformed");
}

static lk_status read_claims(lk_manifest *manifest, json_t *claims, lk_error *err)
{
    const char *deal = "";
    const char *policy = NULL;
    const char *label = NULL;
    const char *file = NULL;
    const char *replaces = NULL;
    const char *inviter = NULL;
    json_t *recoverers = NULL;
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
        {"inviter", .text = &inviter, .optional = true},
        {"recoverers", .object = &recoverers, .optional = true},
        {"delay", .number = &manifest->delay, .max = LK_MAX_INTERVAL, .optional = true},
        {"drill_every", .number = &manifest->drill_every, .max = LK_MAX_INTERVAL, .optional = true},
    };
    LK_TRY(lk_fields_read_known(claims, fields, LK_COUNT(fields), err));
    LK_TRY(read_blind(manifest, inviter, recoverers, err));
    manifest->online_only |= manifest->delay > 0;
    lk_manifest_derive_id(manifest);
    if (strcmp(deal, manifest->deal.text) != 0) {
        return LK_FAIL(err, LK_E_SHARE, "it is signed by a key that does not own its deal id");
    }
    if (policy != NULL && !is_line(policy, LK_MAX_POLICY_TEXT)) {
        return LK_FAIL(err, LK_E_SHARE, "its policy is not one line of text");
    }
    LK_TRY(lk_manifest_check_texts(label, file, err));
    if (replaces != NULL) {
        LK_TRY(lk_deal_id_parse(&manifest->replaces, replaces, err));
    }
    if (!lk_text_keep(&manifest->policy, policy) || !lk_text_keep(&manifest->label, label) ||
        !lk_text_keep(&manifest->file, file)) {
        return LK_NO_MEMORY(err);
    }
    return lk_structure_read(manifest, claims, err);
}

lk_status lk_manifest_read(lk_manifest *manifest, const char *token, size_t length, lk_error *err)
{
    *manifest = (lk_manifest){0};
    LK_AUTO(lk_manifest) read = {0};
    LK_AUTO(lk_token) opened = {0};
    LK_TRY(lk_token_open(&opened, LK_TOKEN_MANIFEST, token, length, err));
    const char *dealer = json_string_value(json_object_get(opened.claims, "dealer"));
    if (dealer == NULL || !lk_paserk_parse(&read.dealer, dealer)) {
        return LK_FAIL(err, LK_E_SHARE, "it names no dealer's key");
    }
    LK_TRY(lk_token_check(&opened, &read.dealer, err));
    LK_TRY(lk_claims_status(read_claims(&read, opened.claims, err), err));
    read.digest = lk_digest_of(token, length);
    lk_buf_add(&read.token, token, length);
    LK_TRY(lk_buf_check(&read.token, err));
    *manifest = LK_TAKE(read);
    return LK_OK;
}

void lk_manifest_free(lk_manifest *manifest)
{
    lk_buf_free(&manifest->token);
    lk_description_free(&manifest->description);
    json_decref(manifest->recoverers);
    lk_free(manifest->wraps);
    lk_free(manifest->policy);
    lk_free(manifest->label);
    lk_free(manifest->file);
    *manifest = (lk_manifest){0};
}
