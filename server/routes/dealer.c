/* Who the dealer is: its public key, and that key's word for the TLS key in use. */
#include "proto/token/vouch.h"
#include "server/dealer/voucher.h"
#include "server/http/route.h"

static lk_status show_dealer(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    char pin[LK_PIN_TEXT];
    const lk_paserk key = lk_paserk_of(&dealer->signer->public_key);
    lk_dealer_tls_pin(dealer, pin);
    return lk_reply_json(request, 200,
                         json_pack("{s:s, s:s, s:s, s:s}", "dealer", key.text, "url", dealer->url,
                                   "tls_pin", pin, "version", LK_VERSION),
                         err);
}

static lk_status vouch(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    const char *challenge = lk_request_query(request, "challenge");
    char pin[LK_PIN_TEXT];
    LK_AUTO(lk_buf) statement = {0};
    const lk_signer *signer = NULL;
    LK_TRY(lk_dealer_voucher(&signer, dealer, lk_request_query(request, "dealer"), err));
    lk_dealer_tls_pin(dealer, pin);
    LK_TRY(lk_vouch_sign(&statement, challenge == NULL ? "" : challenge, dealer->url, pin, signer,
                         err));
    return lk_reply_json(request, 200, json_pack("{s:s}", "statement", lk_buf_text(&statement)),
                         err);
}

static const lk_route rows[] = {
    {"GET", "/v1/dealer", LK_FOR_ANYONE, LK_LANE_NETWORK, 0, show_dealer},
    {"GET", "/v1/dealer/tls", LK_FOR_ANYONE, LK_LANE_CEREMONY, 0, vouch},
};

const lk_route_group lk_routes_dealer = {.routes = rows, .count = LK_COUNT(rows)};
