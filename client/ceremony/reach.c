#include "client/ceremony/reach.h"

#include <sodium.h>
#include <string.h>

#include "host/cli/output.h"
#include "proto/ceremony/receipt.h"
#include "proto/token/vouch.h"

enum {
    CHALLENGE_BYTES = 32
};

static lk_status ask_for_pin(lk_buf *pin, const char *url, const lk_public_key *key, lk_error *err)
{
    uint8_t random[CHALLENGE_BYTES];
    char challenge[2 * CHALLENGE_BYTES + 1];
    randombytes_buf(random, sizeof random);
    sodium_bin2hex(challenge, sizeof challenge, random, sizeof random);
    const lk_paserk dealer = lk_paserk_of(key);
    const lk_call request = {.path = "/v1/dealer/tls",
                             .query = {{"challenge", challenge}, {"dealer", dealer.text}}};
    LK_AUTO_REMOTE lk_remote *stranger = NULL;
    json_auto_t *answer = NULL;
    LK_TRY(lk_remote_open_unchecked(&stranger, url, err));
    LK_TRY(lk_remote_call(stranger, &request, &answer, err));
    return lk_vouch_verify(pin, lk_member_text(answer, "statement"), challenge, key, err);
}

static lk_status send_pinned(json_t **answer, const lk_call *request, const char *url,
                             const char *pin, bool *differed, lk_error *err)
{
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_remote_open_pinned(&dealer, url, pin, err));
    const lk_status status = lk_remote_call(dealer, request, answer, err);
    *differed = status == LK_E_NETWORK && lk_remote_pin_differed(dealer);
    return status;
}

lk_status lk_reach_dealer(json_t **answer, const lk_call *request, const char *url, const char *pin,
                          const lk_public_key *dealer, lk_error *err)
{
    *answer = NULL;
    bool differed = false;
    const lk_status sent = send_pinned(answer, request, url, pin, &differed, err);
    if (!differed) {
        return sent;
    }
    LK_AUTO(lk_buf) vouched = {0};
    const lk_status asked = ask_for_pin(&vouched, url, dealer, err);
    /* Nothing that this server says is passed on: anybody may be speaking. */
    if (asked != LK_OK && asked != LK_E_MEMORY) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's TLS key differs from the pin in the invitation, and your "
                       "share's dealer does not vouch for it, so nothing was sent. Tell the "
                       "operator");
    }
    LK_TRY(asked);
    lk_say("The server has a new TLS key, and your share's dealer vouches for it.");
    return send_pinned(answer, request, url, lk_buf_text(&vouched), &differed, err);
}

static const char *refusal_words(lk_status status)
{
    switch (status) {
    case LK_E_CEREMONY_CLOSED:
        return "the ceremony has expired, or was cancelled or vetoed";
    case LK_E_REVOKED:
        return "this share was revoked";
    case LK_E_FOREIGN_SHARE:
        return "this share is of another deal than the ceremony";
    case LK_E_CEREMONY_WAITING:
        return "this share takes part in nothing until its appointment has been collected";
    case LK_E_DEAL_RETIRED:
        return "the deal is retired";
    case LK_E_INVITATION:
    case LK_E_NOT_FOUND:
        return "it knows no such ceremony";
    case LK_E_PROOF:
        return "this was not signed for that ceremony by one of its holders";
    case LK_E_CONFLICT:
        return "the ceremony cannot take this; it may be too late";
    case LK_E_RATE_LIMITED:
    case LK_E_UNAVAILABLE:
        return "it is busy, so try again";
    default:
        return "it did not take this";
    }
}

static lk_status send_to_anyone(json_t **answer, const lk_call *request, const char *url,
                                lk_error *err)
{
    LK_AUTO_REMOTE lk_remote *stranger = NULL;
    LK_TRY(lk_remote_open_unchecked(&stranger, url, err));
    const lk_status status = lk_remote_call(stranger, request, answer, err);
    if (status == LK_OK || *answer == NULL) {
        return status;
    }
    return LK_FAIL(err, status,
                   "the server says that %s. A refusal is not signed, so ask the operator if you "
                   "doubt it.%s",
                   refusal_words(status),
                   lk_remote_may_have_acted(stranger)
                       ? " The outcome is in doubt: send it again, which is harmless."
                       : "");
}

lk_status lk_deliver_statement(json_t **answer, const lk_call *request, const char *url,
                               const char *pin, const lk_statement *statement,
                               const lk_public_key *dealer, lk_error *err)
{
    *answer = NULL;
    json_auto_t *received = NULL;
    /* libcurl would read any other pin as the name of a file. */
    bool stranger = pin == NULL || strncmp(pin, "sha256//", strlen("sha256//")) != 0;
    if (!stranger) {
        const lk_status sent = send_pinned(&received, request, url, pin, &stranger, err);
        LK_TRY(stranger ? LK_OK : sent);
    }
    if (stranger) {
        LK_TRY(send_to_anyone(&received, request, url, err));
    }
    const lk_status checked = lk_receipt_check(answer, received, statement, dealer, err);
    if (checked == LK_OK || checked == LK_E_MEMORY) {
        return checked;
    }
    lk_set_in_doubt();
    return LK_FAIL(err, LK_E_NETWORK,
                   "the server's answer has no receipt from your dealer, so do not take this as "
                   "counted. The server may be an impostor, who can read no share in what was "
                   "sent. Check the address, tell the operator, and send it again");
}
