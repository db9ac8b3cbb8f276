/*
 * Tokens. Anybody can sign a deal of their own, so claims are untrusted even behind a good
 * signature: the target signs whatever the fuzzer writes, and takes it through to recovery.
 */
#include <endian.h>
#include <sodium.h>
#include <string.h>

#include "proto/ceremony/proof.h"
#include "proto/log/log.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/token/vouch.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

enum {
    UNSIGNED, /* the input is a token's text; in the other modes, its claims */
    MANIFEST,
    SHARE,
    TLS_STATEMENT,
    LOG_HEAD,
    INVITATION,
    INVITATION_FILE, /* not claims, but the file */
    PROOF,
    READERS,
    QUORUM = 3,
    LARGEST_ORDER = 32 /* a few entries in a far larger square use up the whole step budget */
};

#define CHALLENGE "0123456789abcdef"

/* The rest of the mode picks one of these. */
static struct sample {
    lk_deal deal;
    lk_pool *pool;
    const lk_share **shares;
} samples[3];

static lk_signer dealer;
static lk_invitation drill;

static void add_piece(lk_buf *out, const void *piece, size_t length)
{
    const uint64_t little = htole64(length);
    lk_buf_add(out, &little, sizeof little);
    lk_buf_add(out, piece, length);
}

/* lk_token_sign would write `version` and `iat` itself, and keep them from the fuzzer. */
static void sign(lk_buf *token, const char *assertion, const fuzz_input *claims)
{
    lk_buf bytes = {0};
    uint8_t signature[crypto_sign_BYTES];
    lk_buf_add(&bytes, (const uint8_t[8]){4}, 8);
    add_piece(&bytes, LK_TOKEN_HEADER, strlen(LK_TOKEN_HEADER));
    add_piece(&bytes, claims->bytes, claims->length);
    add_piece(&bytes, "", 0);
    add_piece(&bytes, assertion, strlen(assertion));
    crypto_sign_detached(signature, NULL, bytes.data, bytes.length, dealer.secret);
    lk_buf_truncate(&bytes, 0);
    lk_buf_add(&bytes, claims->bytes, claims->length);
    lk_buf_add(&bytes, signature, sizeof signature);
    lk_buf_add_text(token, LK_TOKEN_HEADER);
    lk_base64_add(token, bytes.data, bytes.length, LK_BASE64_URL);
    lk_buf_free(&bytes);
}

static void seed_claims(unsigned mode, const lk_buf *text)
{
    lk_token token;
    REQUIRE(lk_token_open(&token, LK_TOKEN_SHARE, lk_buf_text(text), text->length, NULL) == LK_OK);
    fuzz_seed(mode, token.body.data, token.body.length - crypto_sign_BYTES);
    lk_token_free(&token);
}

static void start_sample(unsigned index, const char *request, const char *quorum)
{
    struct sample *sample = &samples[index];
    const unsigned mode = index * READERS;
    sample->deal = sample_deal(request);
    sample->pool = pool_of(&sample->deal, quorum, NULL);
    REQUIRE(lk_pool_judge(sample->pool, NULL) == LK_OK);
    sample->shares = lk_pool_verdict(sample->pool)->shares;
    const lk_share *first = sample->shares[0];
    fuzz_seed_text(mode + UNSIGNED, lk_buf_text(&first->token));
    seed_claims(mode + MANIFEST, &sample->deal.manifest.token);
    seed_claims(mode + SHARE, &first->token);
    lk_buf token = {0};
    REQUIRE(lk_share_sign(&token, &sample->deal.manifest, &(lk_name){"eve"}, &first->holder,
                          &first->holdings, &dealer, NULL) == LK_OK);
    seed_claims(mode + SHARE, &token);
    lk_buf_free(&token);
}

static void start_ceremonies(void)
{
    static const char *const purposes[] = {
        "{'purpose':'recover','reason':'the disk died'}",
        "{'purpose':'appoint','appointee':'eve','stands_for':'b','parts':[1,2]}",
        ("{'purpose':'rotate','returning':['a'],'leaving':['b','c'],'rotation':{'policy':'a or e',"
         "'label':'new','online_only':true,'recipients':{'a':'age1a'}}}"),
        "{'purpose':'recover','blind':true,'delay':60,'reason':'two  spaces'}",
        ("{'purpose':'rotate','returning':['b'],'leaving':[],'was_online_only':true,"
         "'rotation':{'recipients':{'a':['age1a','age1b']}}}"),
        "{'purpose':'drill'}",
    };
    lk_age_identity key;
    lk_age_identity_generate(&key);
    lk_buf file = {0};
    lk_buf token = {0};
    for (size_t i = 0; i < LK_COUNT(purposes); i++) {
        json_t *json = quoted_json(purposes[i]);
        const bool blind = json_object_get(json, "blind") != NULL;
        lk_json_set(&json, "id",
                    json_string(lk_ceremony_id_draw(&samples[0].deal.manifest.deal, blind).text));
        lk_json_set(&json, "deal", json_string(samples[0].deal.manifest.deal.text));
        lk_json_set(&json, "opener", json_string("admin"));
        lk_json_set(&json, "deadline", lk_json_time(0));
        lk_json_set(&json, "recipient", json_string(lk_age_recipient_text(&key.recipient).text));
        lk_terms terms;
        lk_buf_free(&token);
        REQUIRE(lk_terms_read(&terms, json, NULL) == LK_OK);
        const lk_inviter inviter = {"https://dealer", "pin", &dealer, (const uint8_t[32]){0}};
        REQUIRE(lk_invitation_issue(&token, &terms, &inviter, NULL) == LK_OK);
        seed_claims(INVITATION, &token);
        lk_invitation_file_write(&file, &terms, &token);
        fuzz_seed(INVITATION_FILE, file.data, file.length);
        lk_terms_free(&terms);
        json_decref(json);
    }
    REQUIRE(lk_invitation_verify(&drill, lk_buf_text(&token), token.length, &dealer.public_key,
                                 NULL) == LK_OK);
    lk_buf_free(&token);
    REQUIRE(lk_proof_sign(&token, &drill, samples[0].shares[0], NULL) == LK_OK);
    seed_claims(PROOF, &token);
    lk_buf_free(&token);
    lk_buf_free(&file);
}

void fuzz_start(void)
{
    dealer = *sample_dealer();
    start_sample(0, "{'policy':'a and 2 of (b, c, d)','label':'root','file':'disk.age'}", "a b c");
    start_sample(1, "{'layout':" BANK_LAYOUT "}", "e1 director e4");
    start_sample(2, "{'policy':'a and 4 of (b*2, c*2, d, e, f, g, (h or i)*2)','compact':true}",
                 "a b c");
    REQUIRE(samples[2].deal.manifest.description.access.committee_count > 0);
    lk_buf token = {0};
    lk_manifest rotated = samples[1].deal.manifest;
    rotated.token = (lk_buf){0};
    rotated.replaces = samples[0].deal.manifest.deal;
    rotated.online_only = true;
    REQUIRE(lk_manifest_sign(&rotated, &dealer, NULL) == LK_OK);
    seed_claims(READERS + MANIFEST, &rotated.token);
    lk_buf_free(&rotated.token);
    LK_AUTO(lk_deal) blind = sample_blind_deal("a", false, false);
    rotated.blind = true;
    rotated.inviter = dealer.public_key;
    rotated.recoverers = blind.manifest.recoverers;
    REQUIRE(lk_manifest_sign(&rotated, &dealer, NULL) == LK_OK);
    seed_claims(READERS + MANIFEST, &rotated.token);
    lk_buf_free(&rotated.token);
    REQUIRE(lk_vouch_sign(&token, CHALLENGE, "https://dealer", "pin", &dealer, NULL) == LK_OK);
    seed_claims(TLS_STATEMENT, &token);
    lk_buf_free(&token);
    REQUIRE(lk_log_head_sign(&token, &(lk_log_head){.sequence = 7}, &dealer, NULL) == LK_OK);
    seed_claims(LOG_HEAD, &token);
    lk_buf_free(&token);
    start_ceremonies();
}

/* The fuzzer cannot sign, so all that verifies is a token of ours, in its one spelling. */
static void read_unsigned(const fuzz_input *input)
{
    json_t *claims = NULL;
    lk_error err = {0};
    if (fuzz_accepted(lk_token_verify(&claims, LK_TOKEN_SHARE, (const char *)input->bytes,
                                      input->length, &dealer.public_key, &err),
                      &err)) {
        REQUIRE(fuzz_same(&samples[0].shares[0]->token, input->bytes, input->length) ||
                fuzz_same(&samples[1].shares[0]->token, input->bytes, input->length) ||
                fuzz_same(&samples[2].shares[0]->token, input->bytes, input->length));
    }
    json_decref(claims);
}

static void recover(lk_buf *file, const lk_buf *manifest, const struct sample *sample)
{
    lk_armor_write(file, LK_BLOCK_MANIFEST, manifest);
    lk_armor_write_bytes(file, LK_BLOCK_SEALED, &sample->deal.sealed);
    lk_pool *pool = pool_of(&sample->deal, "", NULL);
    lk_error err = {0};
    pool_add(pool, "input", file);
    fuzz_accepted(recover_sample(pool, &err), &err);
    lk_pool_free(pool);
    lk_buf_free(file);
}

static void read_manifest(const lk_buf *token, const struct sample *sample)
{
    lk_manifest manifest;
    lk_error err = {0};
    if (!fuzz_accepted(lk_manifest_read(&manifest, lk_buf_text(token), token->length, &err),
                       &err)) {
        return;
    }
    lk_buf file = {0};
    for (size_t i = 0; i < QUORUM; i++) {
        const lk_share *share = sample->shares[i];
        const bool listed =
            lk_access_find(&manifest.description.access, share->holder.text) != SIZE_MAX;
        lk_buf text = {0};
        REQUIRE(lk_share_sign(&text, &manifest, &share->holder, listed ? NULL : &share->holder,
                              &share->holdings, &dealer, NULL) == LK_OK);
        lk_armor_write(&file, LK_BLOCK_SHARE, &text);
        lk_buf_free(&text);
    }
    if (manifest.description.theta.n <= LARGEST_ORDER) {
        recover(&file, token, sample);
    }
    lk_buf_free(&file);

    lk_manifest again;
    REQUIRE(lk_manifest_sign(&manifest, &dealer, NULL) == LK_OK);
    REQUIRE(lk_manifest_read(&again, lk_buf_text(&manifest.token), manifest.token.length, NULL) ==
            LK_OK);
    REQUIRE(lk_manifest_sign(&again, &dealer, NULL) == LK_OK);
    REQUIRE(lk_digest_equal(&again.digest, &manifest.digest));
    lk_manifest_free(&again);
    lk_manifest_free(&manifest);
}

static void read_share(const lk_buf *token, const struct sample *sample)
{
    lk_buf file = {0};
    lk_armor_write(&file, LK_BLOCK_SHARE, token);
    for (size_t i = 1; i < QUORUM; i++) {
        lk_armor_write(&file, LK_BLOCK_SHARE, &sample->shares[i]->token);
    }
    recover(&file, &sample->deal.manifest.token, sample);
}

static void read_tls_statement(const lk_buf *token)
{
    lk_buf pin = {0};
    lk_error err = {0};
    const lk_status status =
        lk_vouch_verify(&pin, lk_buf_text(token), CHALLENGE, &dealer.public_key, &err);
    REQUIRE(fuzz_accepted(status, &err) || pin.length == 0);
    lk_buf_free(&pin);
}

static void read_log_head(const lk_buf *token)
{
    lk_log_head head;
    lk_error err = {0};
    if (fuzz_accepted(lk_log_head_open(&head, lk_buf_text(token), token->length, &err), &err)) {
        json_t *shown = lk_log_head_json(&head);
        REQUIRE(shown != NULL);
        REQUIRE(memcmp(&head.dealer, &dealer.public_key, sizeof head.dealer) == 0);
        json_decref(shown);
    }
}

/* What a holder is shown before consenting is safe to print, and the file reads back the same. */
static void check_invitation(const lk_invitation *invitation, const lk_manifest *manifest)
{
    lk_buf file = {0};
    lk_buf shown = {0};
    lk_invitation again;
    lk_invitation_file_write(&file, &invitation->terms, &invitation->token);
    lk_text_escape_lines(&shown, lk_buf_text(&file), file.length);
    REQUIRE(fuzz_same(&shown, file.data, file.length));
    const bool ours = strcmp(invitation->terms.deal.text, manifest->deal.text) == 0;
    REQUIRE(lk_invitation_read(&again, file.data, file.length, manifest, NULL) ==
            (ours ? LK_OK : LK_E_FOREIGN_SHARE));
    REQUIRE(!ours || fuzz_same(&again.token, invitation->token.data, invitation->token.length));
    lk_invitation_free(&again);
    lk_buf_free(&shown);
    lk_buf_free(&file);
}

static bool same_text(const char *one, const char *other)
{
    return one == NULL || other == NULL ? one == other : strcmp(one, other) == 0;
}

/* Terms that are issued anew mean the same, and a carrier finds that invitation by its digest. */
static void check_reissued(const lk_terms *terms)
{
    const lk_inviter inviter = {"https://dealer", "pin", &dealer, (const uint8_t[32]){0}};
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_invitation) found = {0};
    lk_error err = {0};
    if (!fuzz_accepted(lk_invitation_issue(&token, terms, &inviter, &err), &err)) {
        return;
    }
    lk_invitation_file_write(&file, terms, &token);
    const lk_digest digest = lk_digest_of(token.data, token.length);
    if (fuzz_accepted(lk_invitation_find(&found, file.data, file.length, &digest, &err), &err)) {
        REQUIRE(same_text(lk_purpose_name(found.terms.purpose), lk_purpose_name(terms->purpose)));
        REQUIRE(same_text(found.terms.recipient, terms->recipient));
        REQUIRE(same_text(found.terms.reason, terms->reason));
    }
    const lk_ceremony_id drawn = lk_ceremony_id_draw(&terms->deal, terms->blind);
    lk_ceremony_id parsed;
    REQUIRE(lk_ceremony_id_parse(&parsed, drawn.text, NULL) == LK_OK);
    REQUIRE(lk_ceremony_id_is_blind(&parsed) == terms->blind);
}

/* A holder's proof for this invitation passes for no other. */
static void check_proof(const lk_invitation *invitation)
{
    const lk_share *share = samples[0].shares[0];
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_token) proof = {0};
    lk_signer possession;
    lk_share_possession_key(&possession, &share->token);
    REQUIRE(lk_proof_sign(&token, invitation, share, NULL) == LK_OK);
    REQUIRE(lk_token_open(&proof, LK_TOKEN_PROOF, lk_buf_text(&token), token.length, NULL) ==
            LK_OK);
    REQUIRE(lk_proof_check(&proof, invitation, &possession.public_key, NULL) == LK_OK);
    REQUIRE(lk_proof_check(&proof, &drill, &possession.public_key, NULL) != LK_OK ||
            memcmp(invitation->code, drill.code, sizeof drill.code) == 0);
}

/* `token` is NULL if the input is a file. */
static void read_invitation(const lk_buf *token, const fuzz_input *input,
                            const lk_manifest *manifest)
{
    lk_invitation invitation;
    lk_error err = {0};
    const lk_status status =
        token == NULL ? lk_invitation_read(&invitation, input->bytes, input->length, manifest, &err)
                      : lk_invitation_verify(&invitation, lk_buf_text(token), token->length,
                                             &dealer.public_key, &err);
    if (fuzz_accepted(status, &err)) {
        check_invitation(&invitation, manifest);
        check_reissued(&invitation.terms);
        check_proof(&invitation);
    }
    lk_invitation_free(&invitation);
}

static void read_proof(const lk_buf *token)
{
    lk_token proof;
    lk_name holder;
    lk_error err = {0};
    if (fuzz_accepted(
            lk_token_open(&proof, LK_TOKEN_PROOF, lk_buf_text(token), token->length, &err), &err) &&
        fuzz_accepted(lk_proof_holder(&holder, &proof, &err), &err) &&
        fuzz_accepted(lk_proof_check(&proof, &drill, &dealer.public_key, &err), &err)) {
        REQUIRE(json_equal(json_object_get(proof.claims, "challenge"),
                           json_object_get(drill.claims, "code")));
    }
    lk_token_free(&proof);
}

void fuzz_one(const fuzz_input *input)
{
    const struct sample *sample = &samples[input->mode / READERS % LK_COUNT(samples)];
    lk_buf token = {0};
    switch (input->mode % READERS) {
    case MANIFEST:
        sign(&token, "latinkey manifest", input);
        read_manifest(&token, sample);
        break;
    case SHARE:
        sign(&token, "latinkey share", input);
        read_share(&token, sample);
        break;
    case TLS_STATEMENT:
        sign(&token, "latinkey tls", input);
        read_tls_statement(&token);
        break;
    case LOG_HEAD:
        sign(&token, "latinkey log head", input);
        read_log_head(&token);
        break;
    case INVITATION:
        sign(&token, "latinkey invitation", input);
        read_invitation(&token, input, &sample->deal.manifest);
        break;
    case INVITATION_FILE:
        read_invitation(NULL, input, &sample->deal.manifest);
        break;
    case PROOF:
        sign(&token, "latinkey proof", input);
        read_proof(&token);
        break;
    default:
        read_unsigned(input);
    }
    lk_buf_free(&token);
}
