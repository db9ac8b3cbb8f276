#include "proto/ceremony/receipt.h"

#include "proto/json/fields.h"

lk_status lk_receipt_add(json_t *answer, const lk_statement *statement, const lk_signer *signer,
                         lk_error *err)
{
    const lk_digest digest = lk_digest_of(statement->token.data, statement->token.length);
    json_auto_t *claims = json_pack("{s:s, s:s}", "ceremony", statement->ceremony.text, "holder",
                                    statement->holder.text);
    lk_json_set(&claims, "for", lk_json_hex(digest.bytes, sizeof digest.bytes));
    lk_json_set(&claims, "answer", json_incref(answer));
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_token_sign(&token, LK_TOKEN_RECEIPT, claims, signer, err));
    return json_object_set_new(answer, "receipt", json_string(lk_buf_text(&token))) == 0
               ? LK_OK
               : LK_NO_MEMORY(err);
}

lk_status lk_receipt_check(json_t **answer, const json_t *received, const lk_statement *statement,
                           const lk_public_key *dealer, lk_error *err)
{
    *answer = NULL;
    json_t *receipt = json_object_get(received, "receipt");
    if (!json_is_string(receipt)) {
        return LK_FAIL(err, LK_E_NETWORK, "there is no receipt");
    }
    json_auto_t *claims = NULL;
    LK_TRY(lk_token_verify(&claims, LK_TOKEN_RECEIPT, json_string_value(receipt),
                           json_string_length(receipt), dealer, err));
    lk_digest named;
    json_t *signed_answer = NULL;
    const lk_field fields[] = {
        {"for", .hex = named.bytes, .max = sizeof named.bytes},
        {"answer", .object = &signed_answer},
    };
    const lk_digest digest = lk_digest_of(statement->token.data, statement->token.length);
    if (lk_fields_read_known(claims, fields, LK_COUNT(fields), NULL) != LK_OK ||
        !lk_digest_equal(&named, &digest)) {
        return LK_FAIL(err, LK_E_NETWORK, "the receipt is for something else");
    }
    *answer = json_incref(signed_answer);
    lk_json_set(answer, "receipt", json_incref(receipt));
    return *answer == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
