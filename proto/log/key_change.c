#include <string.h>

#include "proto/json/fields.h"
#include "proto/log/log.h"

/* What both keys sign. It names the record's place, so it cannot be moved to another log. */
static json_t *claims_of(const lk_key_change *change, const uint8_t *previous)
{
    json_t *claims =
        json_pack("{s:s, s:s, s:I}", "old", lk_paserk_of(&change->old_key).text, "new",
                  lk_paserk_of(&change->new_key).text, "sequence", (json_int_t)change->sequence);
    lk_json_set(&claims, "previous", lk_json_hex(previous, LK_LOG_HASH_BYTES));
    return claims;
}

lk_status lk_key_change_sign(json_t **details, const lk_log_head *before, const lk_signer *old_key,
                             const lk_signer *new_key, lk_error *err)
{
    const lk_key_change change = {before->sequence + 1, old_key->public_key, new_key->public_key};
    json_auto_t *claims = claims_of(&change, before->hash);
    LK_AUTO(lk_buf) by_old = {0};
    LK_AUTO(lk_buf) by_new = {0};
    LK_TRY(lk_token_sign(&by_old, LK_TOKEN_KEY_CHANGE, claims, old_key, err));
    LK_TRY(lk_token_sign(&by_new, LK_TOKEN_KEY_CHANGE, claims, new_key, err));
    *details = json_pack("{s:s, s:s, s:s, s:s}", "old", lk_paserk_of(&change.old_key).text, "new",
                         lk_paserk_of(&change.new_key).text, "by_old", lk_buf_text(&by_old),
                         "by_new", lk_buf_text(&by_new));
    return *details == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status check_signature(const char *token, const lk_public_key *key, json_t *wanted,
                                 lk_error *err)
{
    json_auto_t *claims = NULL;
    LK_TRY(lk_token_verify(&claims, LK_TOKEN_KEY_CHANGE, token, strlen(token), key, err));
    const char *name = NULL;
    const json_t *value = NULL;
    json_object_foreach(wanted, name, value)
    {
        if (!json_equal(value, json_object_get(claims, name))) {
            return LK_FAIL(err, LK_E_LOG_BROKEN, "a signature is for another change");
        }
    }
    return LK_OK;
}

lk_status lk_key_change_open(lk_key_change *change, json_t *record, lk_error *err)
{
    uint8_t previous[LK_LOG_HASH_BYTES];
    json_t *details = NULL;
    const lk_field place[] = {{"sequence", .integer = &change->sequence},
                              {"previous", .hex = previous, .max = sizeof previous},
                              {"details", .object = &details}};
    LK_TRY(lk_fields_read(record, place, LK_COUNT(place), LK_IGNORE_UNKNOWN, err));
    const char *old_key = "";
    const char *new_key = "";
    const char *by_old = "";
    const char *by_new = "";
    const lk_field fields[] = {{"old", .text = &old_key},
                               {"new", .text = &new_key},
                               {"by_old", .text = &by_old},
                               {"by_new", .text = &by_new}};
    LK_TRY(lk_fields_read(details, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    if (!lk_paserk_parse(&change->old_key, old_key) ||
        !lk_paserk_parse(&change->new_key, new_key) || strcmp(old_key, new_key) == 0) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "it does not name two keys");
    }
    json_auto_t *wanted = claims_of(change, previous);
    if (wanted == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(check_signature(by_old, &change->old_key, wanted, err));
    return check_signature(by_new, &change->new_key, wanted, err);
}
