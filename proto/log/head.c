#include "proto/log/log.h"

#include "proto/json/fields.h"

lk_status lk_log_head_sign(lk_buf *token, const lk_log_head *head, const lk_signer *signer,
                           lk_error *err)
{
    json_auto_t *claims = json_object();
    lk_json_set(&claims, "dealer", json_string(lk_paserk_of(&signer->public_key).text));
    lk_json_set(&claims, "sequence", json_integer(head->sequence));
    lk_json_set(&claims, "hash", lk_json_hex(head->hash, sizeof head->hash));
    return lk_token_sign(token, LK_TOKEN_LOG_HEAD, claims, signer, err);
}

static lk_status read_head(lk_log_head *head, const char *token, size_t length, lk_error *err)
{
    LK_AUTO(lk_token) opened = {0};
    LK_TRY(lk_token_open(&opened, LK_TOKEN_LOG_HEAD, token, length, err));
    const char *dealer = json_string_value(json_object_get(opened.claims, "dealer"));
    if (dealer == NULL || !lk_paserk_parse(&head->dealer, dealer)) {
        return LK_E_LOG_BROKEN;
    }
    LK_TRY(lk_token_check(&opened, &head->dealer, err));
    const lk_field fields[] = {
        {"sequence", .integer = &head->sequence},
        {"hash", .hex = head->hash, .max = sizeof head->hash},
        {"iat", .time = &head->signed_at},
    };
    return lk_fields_read(opened.claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
}

lk_status lk_log_head_open(lk_log_head *head, const char *token, size_t length, lk_error *err)
{
    *head = (lk_log_head){0};
    const lk_status status = read_head(head, token, length, err);
    if (status == LK_OK || status == LK_E_MEMORY || status == LK_E_VERSION) {
        return status;
    }
    return LK_FAIL(err, LK_E_LOG_BROKEN, "the log's head is damaged or its signature is wrong");
}

json_t *lk_log_head_json(const lk_log_head *head)
{
    json_t *object = json_object();
    lk_json_set(&object, "sequence", json_integer(head->sequence));
    lk_json_set(&object, "hash", lk_json_hex(head->hash, sizeof head->hash));
    lk_json_set(&object, "signed", lk_json_time(head->signed_at));
    lk_json_set(&object, "dealer", json_string(lk_paserk_of(&head->dealer).text));
    return object;
}
