#include "proto/share/roster.h"

#include <string.h>

lk_status lk_roster_sign(lk_buf *token, const lk_manifest *manifest, const lk_public_key *keys,
                         const lk_signer *signer, lk_error *err)
{
    const lk_access *access = &manifest->description.access;
    json_t *named = json_object();
    for (size_t i = 0; i < access->holder_count; i++) {
        lk_json_set(&named, access->holders[i].text, json_string(lk_paserk_of(&keys[i]).text));
    }
    json_auto_t *claims = json_pack("{s:s}", "deal", manifest->deal.text);
    lk_json_set(&claims, "keys", named);
    return lk_token_sign(token, LK_TOKEN_ROSTER, claims, signer, err);
}

lk_status lk_roster_read(lk_public_key keys[LK_MAX_HOLDERS], const lk_manifest *manifest,
                         const char *token, lk_error *err)
{
    json_auto_t *claims = NULL;
    const lk_status status =
        lk_token_verify(&claims, LK_TOKEN_ROSTER, token, strlen(token), &manifest->dealer, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the roster");
        return status;
    }
    const lk_access *access = &manifest->description.access;
    const char *deal = json_string_value(json_object_get(claims, "deal"));
    const json_t *named = json_object_get(claims, "keys");
    bool good = deal != NULL && strcmp(deal, manifest->deal.text) == 0 &&
                json_object_size(named) == access->holder_count;
    for (size_t i = 0; good && i < access->holder_count; i++) {
        const char *key = json_string_value(json_object_get(named, access->holders[i].text));
        good = key != NULL && lk_paserk_parse(&keys[i], key);
    }
    return good ? LK_OK
                : LK_FAIL(err, LK_E_INPUT,
                          "the roster does not give a key for each holder of deal %s",
                          manifest->deal.text);
}

lk_digest lk_roster_digest(const lk_public_key *keys, size_t count)
{
    return lk_digest_of(keys, count * sizeof *keys);
}
