#include <sodium.h>
#include <string.h>
#include <unistd.h>

#include "client/ceremony/receive.h"
#include "client/net/doubt.h"
#include "client/shares/blind.h"
#include "client/shares/deal_flags.h"
#include "client/shares/dealing.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"

enum {
    RETRIES = 4, /* after waits of 0, 1, 2 and 4 seconds */
    KEY_BYTES = 16
};

/* Whether the conflict names a deal that our key made, other than the one that we know of. */
static bool names_new_orphan(lk_deal_id *orphan, const json_t *problem)
{
    lk_deal_id named;
    if (lk_deal_id_parse(&named, lk_member_text(problem, "deal"), NULL) != LK_OK ||
        strcmp(named.text, orphan->text) == 0) {
        return false;
    }
    *orphan = named;
    return true;
}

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
    lk_deal_id orphan = {0};
    bool in_doubt = false;
    unsigned retries = 0;
    unsigned orphans = 0;
    lk_status status = LK_OK;
    while ((status = lk_remote_call(dealer, &request, answer, err)) != LK_OK) {
        const bool found = status == LK_E_CONFLICT && names_new_orphan(&orphan, *answer);
        const bool transient =
            lk_remote_may_have_acted(dealer) || status == LK_E_UNAVAILABLE ||
            (in_doubt && (status == LK_E_NETWORK || status == LK_E_RATE_LIMITED));
        in_doubt |= found || lk_remote_may_have_acted(dealer);
        if (found && orphans++ < RETRIES) {
            lk_warn("the shares of deal %s never arrived; a new deal replaces it", orphan.text);
            request.query[0].value = orphan.text;
        } else if (transient && retries < RETRIES) {
            lk_warn("%s; trying again", err->message);
            sleep((1U << retries++) / 2);
        } else {
            break;
        }
        json_decref(*answer);
    }
    if (status == LK_OK) {
        return LK_OK;
    }
    if (orphan.text[0] != '\0') {
        lk_warn("deal %s has no shares. If it is still active, run 'latinkey retire %s'.",
                orphan.text, orphan.text);
    }
    if (in_doubt) {
        lk_doubt_advise(&request, err);
    }
    return status;
}

/* A dealer of release 1 refuses "reveal" as an unknown field, before it deals anything. */
static lk_status request_of_any_release(lk_remote *dealer, json_t *body, json_t **answer,
                                        lk_error *err)
{
    const lk_status status = request_deal(dealer, body, answer, err);
    if (status != LK_E_INPUT || lk_is_in_doubt() || strstr(err->message, "\"reveal\"") == NULL ||
        json_object_del(body, "reveal") != 0) {
        return status;
    }
    lk_warn("this dealer is too old to withhold the new key, and sends it with the shares. It is "
            "wiped here and not saved. Upgrade the dealer if the key must not reach this machine.");
    json_decref(*answer);
    return request_deal(dealer, body, answer, err);
}

/* A deal whose shares were never written must not look like one that guards a secret. */
static void retire_unsaved(lk_remote *dealer, const lk_deal_id *id)
{
    json_auto_t *body = json_pack("{s:b}", "force", true);
    json_auto_t *answer = NULL;
    lk_error ignored;
    const lk_call request = {"POST", "/v1/deals/{}/retire", .ids = {id->text}, .body = body};
    if (lk_remote_call(dealer, &request, &answer, &ignored) == LK_OK) {
        lk_warn("no share was written, so deal %s is retired. Keep the secret, and deal it again.",
                id->text);
    } else {
        lk_warn("no share was written. The dealer lists deal %s, but nobody can recover it: end it "
                "with 'latinkey retire %s', keep the secret, and deal it again.",
                id->text, id->text);
    }
}

static lk_status save(lk_dealing *dealing, const lk_receiving *how, json_t *answer, lk_error *err)
{
    LK_AUTO(lk_buf) generated = {0};
    const lk_field fields[] = {
        {"secret", .base64 = &generated, .optional = true},
    };
    LK_TRY(lk_fields_read(answer, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    LK_TRY(lk_receive(how, answer, err));
    return lk_dealing_commit(dealing, &generated, err);
}

static lk_status deal(lk_dealing *dealing, lk_remote *dealer, lk_error *err)
{
    dealing->request.hide_key = dealing->key_out == NULL;
    json_auto_t *answer = NULL;
    json_auto_t *body = lk_deal_request_json(&dealing->request);
    if (body == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO(lk_relay) relay = {0};
    LK_TRY(lk_request_divert(body, &relay, NULL, err));
    const lk_status requested = request_of_any_release(dealer, body, &answer, err);
    if (requested != LK_OK) {
        lk_explain_old_dealer(body, err);
        if (requested == LK_E_POLICY || requested == LK_E_LIMIT) {
            lk_warn("this client could make that deal. A dealer of release 1 has no weights and "
                    "no committees; if yours is one, upgrade it.");
        }
        return requested;
    }
    lk_deal_id id;
    if (lk_deal_id_parse(&id, lk_member_text(answer, "id"), NULL) != LK_OK) {
        lk_error_set(err, LK_E_NETWORK, "the dealer's answer names no deal");
        lk_doubt_advise(&(lk_call){.path = "/v1/deals"}, err);
        return LK_E_NETWORK;
    }
    const lk_receiving how = {&dealing->handout, dealer, &id, &relay, &relay.own};
    const lk_status status = save(dealing, &how, answer, err);
    if (status != LK_OK) {
        retire_unsaved(dealer, &id);
        return status == LK_E_INPUT ? LK_E_NETWORK : status; /* the bad input is the dealer's */
    }
    return lk_dealing_report(dealing, &id, err);
}

static lk_status deal_blind(lk_dealing *dealing, lk_remote *dealer, lk_error *err)
{
    lk_deal_id id;
    LK_TRY(lk_blind_deal(&id, dealing, dealer, NULL, err));
    return lk_dealing_report(dealing, &id, err);
}

/* A wrong address or token should show before the secret is typed, or a big file encrypted. */
static lk_status check_reachable(lk_remote *dealer, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.path = "/v1/deals", .query = {{"limit", "1"}}};
    return lk_remote_call(dealer, &request, &answer, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_dealing) dealing = {0};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    const bool blind = lk_flag_given(args, "blind");
    if (!blind && lk_flag_given(args, "recoverer")) {
        return LK_FAIL(err, LK_E_USAGE, "--recoverer needs --blind");
    }
    LK_TRY(lk_timing_flags_read(&dealing.request, args, err));
    LK_TRY(lk_recoverer_flags_read(&dealing.request, args, err));
    LK_TRY(lk_dealing_prepare(&dealing, args, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(check_reachable(dealer, err));
    LK_TRY(blind ? lk_blind_prepare(&dealing, dealer, err) : LK_OK);
    LK_TRY(lk_dealing_take_secret(&dealing, err));
    return blind ? deal_blind(&dealing, dealer, err) : deal(&dealing, dealer, err);
}

static const lk_flag flags[] = {
    {"online-only",
     .help = "Let only this dealer recover the secret, so that revoking a share is enforced"},
    {"blind", .help = "Deal on this machine, so that the dealer never sees the secret or a share"},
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
        "of the files also recovers with no server, whatever has been revoked.\n"
        "With --blind this machine makes the shares, and the dealer gets only public things. In a "
        "ceremony, holders then encrypt their shares to a recoverer's key.",
    .flags = {lk_dealing_flags, lk_design_flags, lk_delivery_flags, flags, lk_recoverer_flags,
              lk_timing_flags, lk_profile_flags},
    .examples =
        LK_EXAMPLES({"On the dealer's own machine",
                     "latinkey deal --policy 'director and (ann or cat) and (bob or dan)' \\\n"
                     "      --label 'Root CA key' --out shares < root.key"},
                    {"From elsewhere, with shares that only their holders can read",
                     "latinkey deal --profile admin.json --threshold 2 --holders ann,bob,cat \\\n"
                     "      --recipients keys.txt --online-only --in root.key --out shares"},
                    {"With a dealer that learns nothing, and two days to veto a recovery",
                     "latinkey deal --blind --recoverer ops=ops.pub --delay 48h --threshold 2 \\\n"
                     "      --holders ann,bob,cat --in root.key --out shares"}),
    .run = run,
};
