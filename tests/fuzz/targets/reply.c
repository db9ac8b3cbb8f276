/*
 * Replies, vetoes and receipts, and a holder of a blind deal whose dealer signs whatever the fuzzer
 * writes: no share may leave for any key but the recoverer's.
 */
#include <string.h>

#include "core/base/memory.h"
#include "lib/reply.h"
#include "proto/age/age.h"
#include "proto/ceremony/receipt.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

enum {
    REPLY_FILE,
    VETO_FILE,
    CARRIED_INVITATION,
    INVITATION, /* from here on the input is claims, which are then signed */
    APPROVAL,
    VETO,
    RECEIPT,
    READERS
};

static lk_deal deal;
static lk_pool *pool;
static const lk_share *share;
static lk_signer possession;
static lk_age_identity recoverer;
static lk_age_address stranger;
static lk_invitation invitation;
static lk_reply reply;

static void seed_claims(unsigned mode, lk_token_kind kind, const char *text)
{
    LK_AUTO(lk_token) token = {0};
    LK_AUTO(lk_buf) claims = {0};
    REQUIRE(lk_token_open(&token, kind, text, strlen(text), NULL) == LK_OK);
    json_object_del(token.claims, "version");
    json_object_del(token.claims, "iat");
    REQUIRE(lk_json_dump(&claims, token.claims, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed(mode, claims.data, claims.length);
}

static void deal_blindly(void)
{
    json_auto_t *json = quoted_json("{'policy':'ann and bob','single_entry':true,'delay':60,"
                                    "'secret':'" SAMPLE_BASE64 "'}");
    LK_AUTO(lk_deal_request) request = {0};
    lk_age_identity other;
    lk_age_identity_generate(&other);
    stranger = lk_age_recipient_text(&other.recipient);
    lk_age_identity_generate(&recoverer);
    REQUIRE(lk_deal_request_from_json(&request, json, NULL) == LK_OK);
    request.blind = true;
    request.inviter = sample_dealer()->public_key;
    REQUIRE(lk_recipients_add(&request.recoverers, "rita",
                              lk_age_recipient_text(&recoverer.recipient).text, NULL) == LK_OK);
    REQUIRE(lk_deal_make(&deal, &request, NULL, NULL, NULL) == LK_OK);
    pool = pool_of(&deal, "ann", NULL);
    REQUIRE(lk_pool_single(pool, NULL) == LK_OK);
    share = lk_pool_verdict(pool)->shares[0];
    lk_share_possession_key(&possession, &share->token);
}

/* Leaves the invitation and its reply in the globals. */
static void start_ceremony(const char *purpose)
{
    json_auto_t *json = quoted_json(purpose);
    lk_json_set(&json, "id", json_string(lk_ceremony_id_draw(&deal.manifest.deal, true).text));
    lk_json_set(&json, "deal", json_string(deal.manifest.deal.text));
    lk_json_set(&json, "opener", json_string("admin"));
    lk_json_set(&json, "deadline", lk_json_time(lk_time_now() + LK_DEFAULT_LIFETIME));
    lk_json_set(&json, "recipient", json_string(lk_age_recipient_text(&recoverer.recipient).text));
    lk_json_set(&json, "blind", json_true());
    lk_json_set(&json, "delay", json_integer(60));
    LK_AUTO(lk_terms) terms = {0};
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_buf) file = {0};
    const lk_inviter inviter = {"https://dealer", "pin", sample_dealer(), (const uint8_t[32]){0}};
    REQUIRE(lk_terms_read(&terms, json, NULL) == LK_OK);
    REQUIRE(lk_invitation_issue(&token, &terms, &inviter, NULL) == LK_OK);
    lk_invitation_free(&invitation);
    lk_reply_free(&reply);
    REQUIRE(lk_invitation_verify(&invitation, lk_buf_text(&token), token.length,
                                 &deal.manifest.inviter, NULL) == LK_OK);
    const lk_replier replier = {&deal.manifest, share, .invitation = &invitation};
    REQUIRE(lk_reply_make(&reply, &replier, NULL) == LK_OK);
    seed_claims(INVITATION, LK_TOKEN_INVITATION, lk_buf_text(&token));
    seed_claims(APPROVAL, LK_TOKEN_APPROVAL, lk_buf_text(&reply.approval.by.token));
    lk_reply_write(&file, &reply);
    fuzz_seed(REPLY_FILE, file.data, file.length);
    lk_buf_free(&file);
    lk_invitation_file_write(&file, &terms, &token);
    fuzz_seed(CARRIED_INVITATION, file.data, file.length);
}

/* What a hostile dealer would try first: the last invitation with some claims replaced. */
static void seed_hostile(json_t *changes)
{
    LK_AUTO(lk_token) token = {0};
    LK_AUTO(lk_buf) claims = {0};
    REQUIRE(lk_token_open(&token, LK_TOKEN_INVITATION, lk_buf_text(&invitation.token),
                          invitation.token.length, NULL) == LK_OK);
    json_object_del(token.claims, "version");
    json_object_del(token.claims, "iat");
    REQUIRE(json_object_update_new(token.claims, changes) == 0);
    REQUIRE(lk_json_dump(&claims, token.claims, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed(INVITATION, claims.data, claims.length);
}

void fuzz_start(void)
{
    deal_blindly();
    start_ceremony("{'purpose':'drill'}");
    start_ceremony(
        "{'purpose':'appoint','appointee':'eve','stands_for':'ann','parts':[1],'offsets':[1]}");
    start_ceremony("{'purpose':'appoint','appointee':'eve','stands_for':'fay','parts':[2]}");
    start_ceremony("{'purpose':'rotate','returning':[],'leaving':[],'rotation':{'delay':0}}");
    start_ceremony("{'purpose':'recover','reason':'a: b'}");
    seed_hostile(quoted_json("{'blind':false}"));
    seed_hostile(quoted_json("{'delay':1}"));
    seed_hostile(quoted_json("{'deadline':'2000-01-01T00:00:00Z'}"));
    seed_hostile(json_pack("{s:s, s:s}", "recipient", stranger.text, "reply_key", stranger.text));
    LK_AUTO(lk_veto) veto = {0};
    LK_AUTO(lk_buf) file = {0};
    REQUIRE(lk_veto_make(&veto, &invitation.terms.id, &deal.manifest, share, NULL) == LK_OK);
    lk_veto_write(&file, &veto);
    fuzz_seed(VETO_FILE, file.data, file.length);
    seed_claims(VETO, LK_TOKEN_VETO, lk_buf_text(&veto.by.token));
    json_auto_t *answer = quoted_json("{'outcome':'counted'}");
    REQUIRE(lk_receipt_add(answer, &reply.approval.by, sample_dealer(), NULL) == LK_OK);
    seed_claims(RECEIPT, LK_TOKEN_RECEIPT, json_string_value(json_object_get(answer, "receipt")));
}

/* Whatever a holder makes can be read back, and a receipt is good for one statement alone. */
static void check_round_trips(const lk_reply *made, const lk_ceremony_id *ceremony)
{
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_reply) again = {0};
    LK_AUTO(lk_veto) veto = {0};
    LK_AUTO(lk_veto) carried = {0};
    lk_reply_write(&file, made);
    REQUIRE(lk_veto_make(&veto, ceremony, &deal.manifest, share, NULL) == LK_OK);
    lk_veto_write(&file, &veto);
    REQUIRE(lk_reply_read(&again, file.data, file.length, NULL) == LK_OK);
    REQUIRE(again.share.length == made->share.length);
    REQUIRE(lk_veto_read(&carried, file.data, file.length, NULL) == LK_OK);
    json_auto_t *sent = quoted_json("{'outcome':'vetoed'}");
    json_auto_t *answer = NULL;
    REQUIRE(lk_receipt_check(&answer, sent, &carried.by, &carried.dealer, NULL) == LK_E_NETWORK);
    REQUIRE(lk_receipt_add(sent, &veto.by, sample_dealer(), NULL) == LK_OK);
    REQUIRE(lk_receipt_check(&answer, sent, &again.approval.by, &carried.dealer, NULL) != LK_OK);
    REQUIRE(lk_receipt_check(&answer, sent, &carried.by, &carried.dealer, NULL) == LK_OK);
}

static void answer_invitation(const lk_buf *token)
{
    LK_AUTO(lk_invitation) hostile = {0};
    LK_AUTO(lk_reply) made = {0};
    LK_AUTO(lk_buf) text = {0};
    lk_error err = {0};
    if (!fuzz_accepted(lk_invitation_verify(&hostile, lk_buf_text(token), token->length,
                                            &deal.manifest.inviter, &err),
                       &err)) {
        return;
    }
    const lk_replier replier = {&deal.manifest, share, .invitation = &hostile};
    lk_reply_describe(&text, 80, &replier);
    REQUIRE(!text.failed && strchr(lk_buf_text(&text), '\x1b') == NULL);
    REQUIRE(lk_reply_content(&replier)[0] != '\0');
    /* The program sends a bare share to a dealer that takes no replies. */
    REQUIRE(lk_reply_check(&replier, &err) != LK_OK || hostile.takes_replies ||
            hostile.terms.purpose == LK_PURPOSE_DRILL);
    if (fuzz_accepted(lk_reply_make(&made, &replier, &err), &err)) {
        const lk_age_identities only = {.count = 1, .items = &recoverer};
        REQUIRE(made.share.length == 0 ||
                lk_age_decrypt(&text, made.share.data, made.share.length, &only, NULL) == LK_OK);
        REQUIRE(lk_approval_check(&made.approval, &hostile.terms, &possession.public_key, NULL) ==
                LK_OK);
        check_round_trips(&made, &invitation.terms.id);
        lk_replier vouching = replier;
        vouching.vouched = stranger.text;
        REQUIRE(hostile.terms.purpose == LK_PURPOSE_DRILL ||
                lk_reply_check(&vouching, NULL) == LK_E_INVITATION);
    }
}

static void check_approval(const lk_approval *approval)
{
    lk_error err = {0};
    if (fuzz_accepted(lk_approval_check(approval, &invitation.terms, &possession.public_key, &err),
                      &err) &&
        fuzz_accepted(lk_approval_check_invitation(approval, &invitation, &err), &err)) {
        REQUIRE(approval->has_share && lk_digest_equal(&approval->terms, &reply.approval.terms));
    }
}

static void read_file(unsigned reader, const fuzz_input *input)
{
    LK_AUTO(lk_reply) found = {0};
    LK_AUTO(lk_veto) veto = {0};
    LK_AUTO(lk_invitation) carried = {0};
    lk_error err = {0};
    if (reader == REPLY_FILE &&
        fuzz_accepted(lk_reply_read(&found, input->bytes, input->length, &err), &err)) {
        REQUIRE(found.approval.has_share == (found.share.length > 0));
        check_approval(&found.approval);
    } else if (reader == VETO_FILE &&
               fuzz_accepted(lk_veto_read(&veto, input->bytes, input->length, &err), &err)) {
        REQUIRE(strcmp(veto.by.holder.text, "ann") == 0);
    } else if (reader == CARRIED_INVITATION &&
               fuzz_accepted(lk_invitation_find(&carried, input->bytes, input->length,
                                                &reply.approval.invitation, &err),
                             &err)) {
        REQUIRE(fuzz_same(&carried.token, invitation.token.data, invitation.token.length));
    }
}

static void read_token(unsigned reader, const lk_buf *token)
{
    const char *text = lk_buf_text(token);
    LK_AUTO(lk_approval) approval = {0};
    LK_AUTO(lk_veto) veto = {0};
    json_auto_t *received = json_pack("{s:s}", "receipt", text);
    json_auto_t *answer = NULL;
    lk_error err = {0};
    if (reader == INVITATION) {
        answer_invitation(token);
    } else if (reader == APPROVAL &&
               fuzz_accepted(lk_approval_open(&approval, text, token->length, &err), &err)) {
        check_approval(&approval);
    } else if (reader == VETO &&
               fuzz_accepted(lk_veto_open(&veto, text, token->length, &err), &err)) {
        REQUIRE(lk_text_is_plain(veto.by.holder.text, strlen(veto.by.holder.text)));
    } else if (reader == RECEIPT &&
               fuzz_accepted(lk_receipt_check(&answer, received, &reply.approval.by,
                                              &deal.manifest.inviter, &err),
                             &err)) {
        REQUIRE(json_is_object(answer));
    }
}

void fuzz_one(const fuzz_input *input)
{
    static const lk_token_kind kinds[] = {[INVITATION] = LK_TOKEN_INVITATION,
                                          [APPROVAL] = LK_TOKEN_APPROVAL,
                                          [VETO] = LK_TOKEN_VETO,
                                          [RECEIPT] = LK_TOKEN_RECEIPT};
    const unsigned reader = input->mode % READERS;
    if (reader < INVITATION) {
        read_file(reader, input);
        return;
    }
    LK_AUTO(lk_buf) claims = {0};
    LK_AUTO(lk_buf) token = {0};
    lk_buf_add(&claims, input->bytes, input->length);
    const lk_signer *signer = reader == APPROVAL || reader == VETO ? &possession : sample_dealer();
    if (lk_token_sign_text(&token, kinds[reader], 1, &claims, signer, NULL) == LK_OK) {
        read_token(reader, &token);
    }
}
