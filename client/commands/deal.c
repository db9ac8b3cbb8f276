#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/output.h"
#include "client/net/dealer.h"
#include "client/shares/deal_flags.h"
#include "client/shares/dealing.h"
#include "proto/json/fields.h"

enum {
    TRIES = 4,
    KEY_BYTES = 16
};

/*
 * The dealer keeps no shares, so an answer that is lost cannot be sent again. The retry carries the
 * same key; if the first try did make a deal, the dealer names it, and the next try supersedes it.
 */
static lk_status request_deal(lk_remote *dealer, const json_t *body, json_t **answer, lk_error *err)
{
    uint8_t random[KEY_BYTES];
    char key[2 * KEY_BYTES + 1];
    randombytes_buf(random, sizeof random);
    sodium_bin2hex(key, sizeof key, random, sizeof random);
    lk_call request = {
        .path = "/v1/deals", .query = {{"supersede", NULL}}, .body = body, .idempotency_key = key};
    lk_deal_id orphan;
    bool in_doubt = false;
    lk_status status = LK_OK;
    for (unsigned tries = 1;; tries++) {
        status = lk_remote_call(dealer, &request, answer, err);
        const bool superseding =
            status == LK_E_CONFLICT &&
            lk_deal_id_parse(&orphan, lk_member_text(*answer, "deal"), NULL) == LK_OK;
        in_doubt |= superseding || (status == LK_E_NETWORK && lk_remote_may_have_acted(dealer));
        if (tries == TRIES || !(superseding || (status == LK_E_NETWORK && in_doubt))) {
            break;
        }
        json_decref(*answer);
        if (superseding) {
            lk_warn("the shares of deal %s never arrived; a new deal replaces it", orphan.text);
            request.query[0].value = orphan.text;
        } else {
            lk_warn("%s; trying again", err->message);
            sleep(tries - 1);
        }
    }
    if (status != LK_OK && in_doubt) {
        lk_warn("the dealer may have recorded a deal whose shares never arrived. Nobody can "
                "recover it; 'latinkey list' would show it.");
    }
    return status;
}

static lk_status save(lk_dealing *dealing, json_t *answer, lk_error *err)
{
    json_t *shares = NULL;
    lk_buf generated = {0};
    const lk_field fields[] = {
        {"shares", .array = &shares},
        {"secret", .base64 = &generated, .optional = true},
    };
    lk_status status = lk_fields_read(answer, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err);
    for (size_t i = 0; status == LK_OK && i < json_array_size(shares); i++) {
        const json_t *share = json_array_get(shares, i);
        const char *text = lk_member_text(share, "share");
        status = lk_handout_fill(&dealing->handout, lk_member_text(share, "holder"), text,
                                 strlen(text), err);
    }
    if (status == LK_OK) {
        status = lk_dealing_commit(dealing, &generated, err);
    }
    lk_buf_free(&generated);
    return status == LK_E_INPUT ? LK_E_NETWORK : status;
}

static lk_status deal(lk_dealing *dealing, lk_remote *dealer, lk_error *err)
{
    json_t *answer = NULL;
    json_t *body = lk_deal_request_json(&dealing->request);
    lk_deal_id id;
    lk_status status = body == NULL ? LK_NO_MEMORY(err) : request_deal(dealer, body, &answer, err);
    if (status == LK_OK && lk_deal_id_parse(&id, lk_member_text(answer, "id"), NULL) != LK_OK) {
        status = LK_FAIL(err, LK_E_NETWORK, "the dealer's answer names no deal");
    }
    if (status == LK_OK) {
        status = save(dealing, answer, err);
        if (status != LK_OK) {
            lk_warn("no share was written. The dealer lists deal %s, but nobody can recover it: "
                    "keep the secret, and deal it again.",
                    id.text);
        }
    }
    json_decref(body);
    json_decref(answer);
    return status == LK_OK ? lk_dealing_report(dealing, &id, err) : status;
}

/* A wrong address or token should show before the secret is typed, or a big file encrypted. */
static lk_status check_reachable(lk_remote *dealer, lk_error *err)
{
    json_t *answer = NULL;
    const lk_call request = {.path = "/v1/deals", .query = {{"limit", "1"}}};
    const lk_status status = lk_remote_call(dealer, &request, &answer, err);
    json_decref(answer);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_dealing dealing = {0};
    lk_remote *dealer = NULL;
    lk_status status = lk_dealing_prepare(&dealing, args, err);
    if (status == LK_OK) {
        status = lk_remote_open(&dealer, args, err);
    }
    if (status == LK_OK) {
        status = check_reachable(dealer, err);
    }
    if (status == LK_OK) {
        status = lk_dealing_take_secret(&dealing, err);
    }
    if (status == LK_OK) {
        status = deal(&dealing, dealer, err);
    }
    lk_remote_close(dealer);
    lk_dealing_free(&dealing);
    return status;
}

static const lk_flag flags[] = {
    {"online-only",
     .help = "Let only this dealer recover the secret, so that revoking a share is enforced"},
    {0},
};

const lk_command lk_command_deal = {
    .name = "deal",
    .summary = "Split a secret through the dealer, which records the deal",
    .section = LK_SECTION_DEALER,
    .description =
        "As 'latinkey split', but the dealer makes and signs the shares, so that it can later hold "
        "ceremonies, appoint substitutes and revoke. Prints the deal's id.\n"
        "The dealer sees the secret while it deals, and does not keep it. A file of more than 64 "
        "KiB stays on this machine; only its key travels. Unless the deal is online-only, a quorum "
        "of the files also recovers with no server, whatever has been revoked.",
    .flags = {lk_dealing_flags, lk_design_flags, lk_delivery_flags, flags, lk_profile_flags},
    .examples =
        LK_EXAMPLES({"On the dealer's own machine",
                     "latinkey deal --policy 'director and (ann or cat) and (bob or dan)' \\\n"
                     "      --label 'Root CA key' --out shares < root.key"},
                    {"From elsewhere, with shares that only their holders can read",
                     "latinkey deal --profile admin.json --threshold 2 --holders ann,bob,cat \\\n"
                     "      --recipients keys.txt --online-only --in root.key --out shares"}),
    .run = run,
};
