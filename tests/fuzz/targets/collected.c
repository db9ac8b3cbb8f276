/* What a blind ceremony releases, from a hostile dealer or holder. It gives the truth or an error.
 */
#include <string.h>

#include "client/ceremony/replies.h"
#include "proto/age/age.h"
#include "proto/ceremony/reply_file.h"
#include "proto/share/appointee.h"
#include "proto/text/encoding.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

/* Bits of the mode. Unless one says what the input is, it is the dealer's whole answer. */
enum {
    AS_PLAIN = 1,    /* what Ann encrypts, and signs */
    AS_AGE_FILE = 2, /* what she signs */
    APPOINTING = 4,
    WRONG_KEY = 8,
    BY_EVE = 16 /* the claims of an appointee, who replies in place of Ann */
};

static lk_deal deal;
static lk_share shares[2]; /* Ann's and Bob's */
static lk_age_identity keys[2];
static lk_invitation invitations[2]; /* to recover, and to appoint */
static lk_appointee_draft draft;
static lk_endorsement endorsement;

/* A line for each bad reply would fill the log. */
void keep_quiet(const char *format, ...) __asm__("__wrap_lk_warn");

void keep_quiet(const char *format, ...)
{
    (void)format;
}

static json_t *reply_json(const lk_invitation *invitation, const lk_share *share, unsigned mode,
                          const void *bytes, size_t length)
{
    const lk_appointee_claims claims = {draft.possession, draft.digest};
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_reply) reply = {0};
    if ((mode & AS_AGE_FILE) != 0) {
        lk_buf_add(&reply.share, bytes, length);
    } else {
        REQUIRE(lk_age_encrypt(&reply.share, bytes, length, &keys[0].recipient, LK_AGE_BINARY,
                               NULL) == LK_OK);
    }
    REQUIRE(lk_approval_sign(&token, invitation, share, &reply.share,
                             (mode & APPOINTING) != 0 ? &claims : NULL, NULL) == LK_OK);
    REQUIRE(lk_approval_open(&reply.approval, lk_buf_text(&token), token.length, NULL) == LK_OK);
    lk_reply_write(&text, &reply);
    return json_pack("{s:s}", "reply", lk_buf_text(&text));
}

static json_t *answer_with(const lk_share *share, unsigned mode, const void *bytes, size_t length)
{
    const lk_invitation *invitation = &invitations[(mode & APPOINTING) != 0];
    json_t *replies = json_pack("[o]", reply_json(invitation, share, mode, bytes, length));
    if ((mode & APPOINTING) == 0) {
        const lk_buf *token = &shares[1].token;
        lk_json_append(&replies, reply_json(invitation, &shares[1], 0, token->data, token->length));
    }
    return json_pack("{s:o, s:O, s:s, s:s, s:o, s:o}", "replies", replies, "terms",
                     invitation->terms.json, "manifest", lk_buf_text(&deal.manifest.token),
                     "roster", lk_buf_text(&deal.roster), "sealed",
                     lk_json_base64(deal.sealed.data, deal.sealed.length), "endorsement",
                     lk_json_base64url(&endorsement, sizeof endorsement));
}

/* The dealer endorses whatever the claims are. NULL if they are no share's. */
static json_t *answer_by_eve(unsigned mode, const void *claims, size_t length)
{
    const lk_terms *terms = &invitations[1].terms;
    const lk_digest digest = lk_digest_of(claims, length);
    lk_endorsement own = {0};
    LK_AUTO(lk_buf) body = {0};
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_share) eve = {0};
    lk_buf_add(&body, claims, length);
    lk_buf_add(&body, &own, sizeof own);
    lk_buf_add_text(&token, LK_TOKEN_HEADER);
    lk_base64_add(&token, body.data, body.length, LK_BASE64_URL);
    REQUIRE(lk_appointee_endorse(&own, &deal.manifest, &terms->appointee, &terms->stands_for,
                                 &digest, sample_dealer(), NULL) == LK_OK);
    if (lk_appointee_join(&eve, &deal.manifest, &token, &own, &(lk_error){0}) != LK_OK) {
        return NULL;
    }
    const lk_buf *sent = (mode & APPOINTING) != 0 ? &draft.token : &eve.token;
    return answer_with(&eve, mode & APPOINTING, sent->data, sent->length);
}

static void seed_eve(void)
{
    LK_AUTO(lk_token) token = {0};
    REQUIRE(lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(&draft.token), draft.token.length,
                          NULL) == LK_OK);
    const size_t length = token.body.length - sizeof endorsement;
    fuzz_seed(BY_EVE, token.body.data, length);
    fuzz_seed(BY_EVE | APPOINTING, token.body.data, length);
    char *key = strstr((char *)token.body.data, "\"key\":\"") + strlen("\"key\":\"");
    *key = *key == 'A' ? 'B' : 'A';
    fuzz_seed(BY_EVE, token.body.data, length);
}

static void make_deal(void)
{
    LK_AUTO(lk_deal_request) request = {0};
    json_auto_t *json =
        quoted_json("{'policy':'ann and bob','single_entry':true,'secret':'" SAMPLE_BASE64 "'}");
    REQUIRE(lk_deal_request_from_json(&request, json, NULL) == LK_OK);
    request.blind = true;
    request.inviter = sample_dealer()->public_key;
    REQUIRE(lk_recipients_add(&request.recoverers, "rita",
                              lk_age_recipient_text(&keys[0].recipient).text, NULL) == LK_OK);
    REQUIRE(lk_deal_make(&deal, &request, NULL, NULL, NULL) == LK_OK);
    for (size_t i = 0; i < LK_COUNT(shares); i++) {
        LK_AUTO(lk_buf) text = {0};
        LK_AUTO(lk_token) token = {0};
        REQUIRE(lk_issued_share_token(&text, &deal.shares[i], NULL) == LK_OK);
        REQUIRE(lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(&text), text.length, NULL) ==
                LK_OK);
        REQUIRE(lk_share_read(&shares[i], &token, &text, &deal.manifest, NULL) == LK_OK);
    }
}

static void make_terms(lk_terms *terms, const char *purpose)
{
    json_auto_t *json = quoted_json("{'opener':'admin','blind':true,'appointee':'eve',"
                                    "'stands_for':'ann','deadline':'2999-01-01T00:00:00Z'}");
    lk_json_set(&json, "id", json_string(lk_ceremony_id_draw(&deal.manifest.deal, true).text));
    lk_json_set(&json, "deal", json_string(deal.manifest.deal.text));
    lk_json_set(&json, "purpose", json_string(purpose));
    lk_json_set(&json, "parts", json_pack("[i]", (int)shares[0].holdings.items[0].part + 1));
    lk_json_set(&json, "recipient", json_string(lk_age_recipient_text(&keys[0].recipient).text));
    REQUIRE(lk_terms_read(terms, json, NULL) == LK_OK);
}

/* Gives the status, having checked that a success is the true secret or a share that gives it. */
static lk_status collect(unsigned mode, json_t *answer)
{
    const lk_age_identities identities = {.count = 1, .items = &keys[(mode & WRONG_KEY) != 0]};
    const lk_terms *terms = &invitations[(mode & APPOINTING) != 0].terms;
    json_auto_t *file = lk_replies_detach(answer);
    LK_AUTO(lk_replies) replies = {0};
    LK_AUTO(lk_buf) result = {0};
    lk_error err = {0};
    lk_status status = lk_replies_read(&replies, file, &terms->id, &err);
    if (status == LK_OK) {
        status = lk_replies_open(&result, &replies, &identities, &err);
    }
    if (!fuzz_accepted(status, &err)) {
        REQUIRE(result.length == 0);
    } else if ((mode & APPOINTING) == 0) {
        REQUIRE(fuzz_same(&result, SAMPLE_SECRET, sizeof SAMPLE_SECRET - 1));
    } else {
        LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "bob", NULL);
        pool_add(pool, "eve", &result);
        REQUIRE(recover_sample(pool, &err) == LK_OK);
    }
    return status;
}

void fuzz_start(void)
{
    lk_age_identity_generate(&keys[0]);
    lk_age_identity_generate(&keys[1]);
    make_deal();
    make_terms(&invitations[0].terms, "recover");
    make_terms(&invitations[1].terms, "appoint");
    const lk_terms *terms = &invitations[1].terms;
    REQUIRE(lk_appointee_draft_make(&draft, &deal.manifest, &shares[0], &terms->appointee,
                                    &terms->stands_for, &terms->parts, &(uint32_t){1},
                                    NULL) == LK_OK);
    REQUIRE(lk_appointee_endorse(&endorsement, &deal.manifest, &terms->appointee,
                                 &terms->stands_for, &draft.digest, sample_dealer(),
                                 NULL) == LK_OK);
    seed_eve();
    for (unsigned mode = 0; mode < BY_EVE; mode += APPOINTING) {
        const lk_buf *token = (mode & APPOINTING) != 0 ? &draft.token : &shares[0].token;
        json_auto_t *answer = answer_with(&shares[0], mode, token->data, token->length);
        LK_AUTO(lk_buf) text = {0};
        REQUIRE(lk_json_dump(&text, answer, JSON_COMPACT, NULL) == LK_OK);
        REQUIRE(collect(mode, answer) == ((mode & WRONG_KEY) != 0 ? LK_E_DECRYPT : LK_OK));
        fuzz_seed(mode, text.data, text.length);
        fuzz_seed(mode | AS_PLAIN, token->data, token->length);
        fuzz_seed(mode | AS_PLAIN, shares[1].token.data, shares[1].token.length);
        fuzz_seed_text(mode | AS_AGE_FILE, "age-encryption.org/v1\n-> X25519 AAAA\n");
    }
}

void fuzz_one(const fuzz_input *input)
{
    json_auto_t *answer = NULL;
    if ((input->mode & BY_EVE) != 0) {
        answer = answer_by_eve(input->mode, input->bytes, input->length);
    } else if ((input->mode & (AS_PLAIN | AS_AGE_FILE)) != 0) {
        answer = answer_with(&shares[0], input->mode, input->bytes, input->length);
    } else if (lk_json_load(&answer, input->bytes, input->length, NULL) != LK_OK) {
        return;
    }
    if (answer != NULL) {
        (void)collect(input->mode, answer);
    }
}
