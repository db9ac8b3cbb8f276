#include "proto/ceremony/approval.h"

#include "proto/json/fields.h"

static json_t *digest_json(lk_digest digest)
{
    return lk_json_hex(digest.bytes, sizeof digest.bytes);
}

lk_status lk_approval_sign(lk_buf *token, const lk_invitation *invitation, const lk_share *share,
                           const lk_buf *encrypted, const lk_appointee_claims *appointee,
                           lk_error *err)
{
    const lk_terms *terms = &invitation->terms;
    lk_digest digest;
    LK_TRY(lk_terms_digest(&digest, terms->json, err));
    json_auto_t *claims = json_object();
    lk_json_set(&claims, "terms", digest_json(digest));
    lk_json_set(&claims, "invitation",
                digest_json(lk_digest_of(invitation->token.data, invitation->token.length)));
    lk_json_set(&claims, "share",
                encrypted->length > 0
                    ? digest_json(lk_digest_of(encrypted->data, encrypted->length))
                    : json_null());
    if (appointee != NULL) {
        lk_json_set(&claims, "appointee_key",
                    json_string(lk_paserk_of(&appointee->possession).text));
        lk_json_set(&claims, "entries", digest_json(appointee->entries));
    }
    return lk_statement_sign(token, LK_TOKEN_APPROVAL, &terms->id, &terms->deal, share, claims,
                             err);
}

static lk_status read_claims(lk_approval *approval, lk_error *err)
{
    json_t *claims = approval->by.claims;
    const char *key = "";
    approval->has_share = json_is_string(json_object_get(claims, "share"));
    approval->appoints = json_object_get(claims, "appointee_key") != NULL;
    const lk_field fields[] = {
        {"terms", .hex = approval->terms.bytes, .max = LK_DIGEST_BYTES},
        {"invitation", .hex = approval->invitation.bytes, .max = LK_DIGEST_BYTES},
        {"share", .hex = approval->share.bytes, .max = LK_DIGEST_BYTES, .optional = true},
        {"appointee_key", .text = &key, .optional = !approval->appoints},
        {"entries", .hex = approval->appointee.entries.bytes, .max = LK_DIGEST_BYTES,
         .optional = !approval->appoints},
    };
    if (lk_fields_read_known(claims, fields, LK_COUNT(fields), NULL) != LK_OK ||
        (approval->appoints && !lk_paserk_parse(&approval->appointee.possession, key))) {
        return LK_FAIL(err, LK_E_PROOF, "the approval has a malformed digest or key");
    }
    return LK_OK;
}

lk_status lk_approval_open(lk_approval *approval, const char *token, size_t length, lk_error *err)
{
    *approval = (lk_approval){0};
    LK_TRY(lk_statement_open(&approval->by, LK_TOKEN_APPROVAL, token, length, err));
    return read_claims(approval, err);
}

lk_status lk_approval_find(lk_approval *approval, const lk_buf *normal, lk_error *err)
{
    *approval = (lk_approval){0};
    LK_TRY(lk_statement_find(&approval->by, LK_TOKEN_APPROVAL, normal, err));
    return read_claims(approval, err);
}

static bool has_right_content(const lk_approval *approval, const lk_terms *terms)
{
    if (terms->blind && terms->purpose == LK_PURPOSE_APPOINT) {
        return approval->has_share == approval->appoints;
    }
    return !approval->appoints && approval->has_share == (terms->purpose != LK_PURPOSE_DRILL);
}

lk_status lk_approval_check(const lk_approval *approval, const lk_terms *terms,
                            const lk_public_key *possession, lk_error *err)
{
    const lk_status status = lk_statement_check(&approval->by, terms, possession, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "the approval does not count");
        return status;
    }
    lk_digest digest;
    LK_TRY(lk_terms_digest(&digest, terms->json, err));
    if (!lk_digest_equal(&digest, &approval->terms)) {
        return LK_FAIL(err, LK_E_PROOF, "%s approved other terms than this ceremony's",
                       approval->by.holder.text);
    }
    if (!has_right_content(approval, terms)) {
        return LK_FAIL(err, LK_E_PROOF, "the reply of %s does not hold what this ceremony asks for",
                       approval->by.holder.text);
    }
    return LK_OK;
}

lk_status lk_approval_check_invitation(const lk_approval *approval, const lk_invitation *invitation,
                                       lk_error *err)
{
    const lk_digest digest = lk_digest_of(invitation->token.data, invitation->token.length);
    return lk_digest_equal(&digest, &approval->invitation)
               ? LK_OK
               : LK_FAIL(err, LK_E_PROOF, "the reply answers another invitation");
}

void lk_approval_free(lk_approval *approval)
{
    lk_statement_free(&approval->by);
}
