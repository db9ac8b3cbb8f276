#include "client/ceremony/reach.h"

#include <sodium.h>

#include "host/cli/output.h"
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
    const lk_call request = {.path = "/v1/dealer/tls", .query = {{"challenge", challenge}}};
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
