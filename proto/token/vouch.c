#include "proto/token/vouch.h"

#include <string.h>

lk_status lk_vouch_sign(lk_buf *statement, const char *challenge, const char *url, const char *pin,
                        const lk_signer *signer, lk_error *err)
{
    const size_t length =
        strspn(challenge, "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_");
    if (challenge[length] != '\0' || length < LK_MIN_CHALLENGE || length > LK_MAX_CHALLENGE) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the challenge must be %d to %d random letters, digits, - or _",
                       LK_MIN_CHALLENGE, LK_MAX_CHALLENGE);
    }
    json_auto_t *claims =
        json_pack("{s:s, s:s, s:s}", "challenge", challenge, "url", url, "pin", pin);
    return lk_token_sign(statement, LK_TOKEN_TLS, claims, signer, err);
}

lk_status lk_vouch_verify(lk_buf *pin, const char *statement, const char *challenge,
                          const lk_public_key *dealer, lk_error *err)
{
    json_auto_t *claims = NULL;
    const lk_status status =
        lk_token_verify(&claims, LK_TOKEN_TLS, statement, strlen(statement), dealer, err);
    if (status == LK_E_MEMORY || status == LK_E_VERSION) {
        return status;
    }
    const char *answered = json_string_value(json_object_get(claims, "challenge"));
    const char *vouched = json_string_value(json_object_get(claims, "pin"));
    if (status != LK_OK || answered == NULL || vouched == NULL ||
        strcmp(answered, challenge) != 0) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the dealer that signed the share does not vouch for this server's TLS "
                       "key; ask the operator for a new invitation");
    }
    lk_buf_add_text(pin, vouched);
    return lk_buf_check(pin, err);
}
