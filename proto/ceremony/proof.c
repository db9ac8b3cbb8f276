#include "proto/ceremony/proof.h"

#include <sodium.h>
#include <string.h>

#include "proto/json/fields.h"
#include "proto/share/structure.h"

lk_status lk_proof_sign(lk_buf *token, const lk_invitation *invitation, const lk_share *share,
                        lk_error *err)
{
    json_auto_t *claims = json_pack("{s:s, s:s}", "ceremony", invitation->terms.id.text, "holder",
                                    share->holder.text);
    lk_json_set(&claims, "challenge", lk_json_base64url(invitation->code, LK_CODE_BYTES));
    lk_signer possession;
    lk_share_possession_key(&possession, &share->token);
    const lk_status status = lk_token_sign(token, LK_TOKEN_PROOF, claims, &possession, err);
    sodium_memzero(&possession, sizeof possession);
    return status;
}

lk_status lk_proof_holder(lk_name *holder, const lk_token *proof, lk_error *err)
{
    return lk_claim_name(holder, json_object_get(proof->claims, "holder"))
               ? LK_OK
               : LK_FAIL(err, LK_E_PROOF, "the proof names no holder");
}

lk_status lk_proof_check(const lk_token *proof, const lk_invitation *invitation,
                         const lk_public_key *possession, lk_error *err)
{
    const lk_status status = lk_token_check(proof, possession, err);
    if (status != LK_OK) {
        return status == LK_E_PROOF
                   ? LK_FAIL(err, LK_E_PROOF, "the proof was not made with its holder's share")
                   : status;
    }
    const char *ceremony = "";
    uint8_t challenge[LK_CODE_BYTES];
    const lk_field fields[] = {
        {"ceremony", .text = &ceremony},
        {"challenge", .base64url = challenge, .max = sizeof challenge},
    };
    const bool answers =
        lk_fields_read(proof->claims, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, NULL) == LK_OK &&
        strcmp(ceremony, invitation->terms.id.text) == 0 &&
        sodium_memcmp(challenge, invitation->code, sizeof challenge) == 0;
    sodium_memzero(challenge, sizeof challenge);
    return answers ? LK_OK
                   : LK_FAIL(err, LK_E_PROOF, "the proof answers the challenge of another drill");
}
