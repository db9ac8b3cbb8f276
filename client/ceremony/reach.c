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
    lk_remote *stranger = NULL;
    json_t *answer = NULL;
    lk_status status = lk_remote_open_unchecked(&stranger, url, err);
    status = status == LK_OK ? lk_remote_call(stranger, &request, &answer, err) : status;
    if (status == LK_OK) {
        status = lk_vouch_verify(pin, lk_member_text(answer, "statement"), challenge, key, err);
    }
    json_decref(answer);
    lk_remote_close(stranger);
    /* Nothing that this server says is passed on: anybody may be speaking. */
    if (status != LK_OK && status != LK_E_MEMORY) {
        return LK_FAIL(err, LK_E_NETWORK,
                       "the server's TLS key differs from the pin in the invitation, and your "
                       "share's dealer does not vouch for it, so nothing was sent. Tell the "
                       "operator");
    }
    return status;
}

static lk_status send_pinned(json_t **answer, const lk_call *request, const char *url,
                             const char *pin, bool *differed, lk_error *err)
{
    lk_remote *dealer = NULL;
    lk_status status = lk_remote_open_pinned(&dealer, url, pin, err);
    status = status == LK_OK ? lk_remote_call(dealer, request, answer, err) : status;
    if (status == LK_E_NETWORK && dealer != NULL) {
        *differed = lk_remote_pin_differed(dealer);
    }
    lk_remote_close(dealer);
    return status;
}

lk_status lk_reach_dealer(json_t **answer, const lk_call *request, const char *url, const char *pin,
                          const lk_public_key *dealer, lk_error *err)
{
    *answer = NULL;
    bool differed = false;
    lk_status status = send_pinned(answer, request, url, pin, &differed, err);
    if (!differed) {
        return status;
    }
    lk_buf vouched = {0};
    status = ask_for_pin(&vouched, url, dealer, err);
    if (status == LK_OK) {
        lk_say("The server has a new TLS key, and your share's dealer vouches for it.");
        status = send_pinned(answer, request, url, lk_buf_text(&vouched), &differed, err);
    }
    lk_buf_free(&vouched);
    return status;
}
