/* Registrations, and whatever a blind deal's own key or its inviter may choose to sign. */
#include <string.h>

#include "lib/registration.h"
#include "proto/share/appointee.h"
#include "proto/share/roster.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

/* But for the first and the last, the input is the claims of a token. */
enum {
    REGISTRATION,
    MANIFEST,
    ROSTER,
    APPOINTEE,
    OFFSET, /* two bytes: where the terms ask a holder to derive the appointee's entries */
    MODES
};

static lk_deal deal;
static lk_manifest owned; /* the deal's manifest, as if sample_dealer had signed it */
static const lk_name eve = {"eve"};

/* `skipped` bytes at the start give way to a brace. */
static void seed_claims(unsigned mode, const lk_buf *token, size_t skipped)
{
    LK_AUTO(lk_token) opened = {0};
    REQUIRE(lk_token_open(&opened, LK_TOKEN_SHARE, lk_buf_text(token), token->length, NULL) ==
            LK_OK);
    opened.body.data[skipped] = '{';
    fuzz_seed(mode, opened.body.data + skipped,
              opened.body.length - sizeof(lk_endorsement) - skipped);
}

static void seed_registration(const lk_deal *made)
{
    LK_AUTO(lk_recipients) keys = {0};
    LK_AUTO(lk_buf) text = {0};
    const json_t *key = json_object_get(made->manifest.recoverers, "ops");
    REQUIRE(lk_recipients_add(&keys, "ann", json_string_value(key), NULL) == LK_OK);
    json_auto_t *body = lk_registration_json(made, &keys, true);
    REQUIRE(lk_json_dump(&text, body, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed(REGISTRATION, text.data, text.length);
}

static lk_status draft_at(lk_appointee_draft *draft, uint32_t offset, lk_error *err)
{
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "ann", NULL);
    REQUIRE(lk_pool_single(pool, NULL) == LK_OK);
    const lk_share *ann = lk_pool_verdict(pool)->shares[0];
    const lk_part_set parts = lk_share_parts(ann);
    return lk_appointee_draft_make(draft, &deal.manifest, ann, &eve, &ann->holder, &parts, &offset,
                                   err);
}

void fuzz_start(void)
{
    /* lk_token_sign_text writes these two claims itself. */
    const size_t head = strlen("{\"version\":1,\"iat\":\"2000-01-01T00:00:00Z\"");
    deal = sample_blind_deal("ann and bob", false, false);
    LK_AUTO(lk_deal) cards = sample_blind_deal("ann", false, true);
    seed_registration(&deal);
    seed_registration(&cards);
    owned = deal.manifest;
    owned.token = (lk_buf){0};
    lk_manifest_start(&owned, &sample_dealer()->public_key);
    lk_public_key keys[LK_MAX_HOLDERS];
    lk_deal_possession_keys(keys, &deal);
    LK_AUTO(lk_buf) roster = {0};
    REQUIRE(lk_manifest_sign(&owned, sample_dealer(), NULL) == LK_OK &&
            lk_roster_sign(&roster, &owned, keys, sample_dealer(), NULL) == LK_OK);
    seed_claims(MANIFEST, &owned.token, head);
    seed_claims(ROSTER, &roster, head);
    LK_AUTO(lk_appointee_draft) draft = {0};
    REQUIRE(draft_at(&draft, 1, NULL) == LK_OK);
    seed_claims(APPOINTEE, &draft.token, 0);
    fuzz_seed(OFFSET, "\0\1", 2);
    fuzz_seed(OFFSET, "\xff\xff", 2);
}

/* What is accepted survives being written again. */
static void check_written(const lk_registration *read, const json_t *body)
{
    LK_AUTO(lk_recipients) keys = {0};
    LK_AUTO(lk_registration) again = {0};
    const char *name = NULL;
    const json_t *list = NULL;
    json_object_foreach(read->recipients, name, list)
    {
        lk_error err = {0};
        fuzz_accepted(lk_recipients_add(&keys, name, lk_recipients_json_key(list, 0), &err), &err);
    }
    json_auto_t *written = lk_registration_json(&read->deal, &keys, read->deal.key_shown);
    REQUIRE(lk_registration_read(&again, written, NULL) == LK_OK);
    REQUIRE(json_equal(json_object_get(written, "roster"), json_object_get(body, "roster")));
    REQUIRE(fuzz_same(&again.deal.sealed, read->deal.sealed.data, read->deal.sealed.length));
}

static void read_registration(const fuzz_input *input)
{
    lk_error err = {0};
    json_auto_t *body = NULL;
    LK_AUTO(lk_registration) read = {0};
    if (fuzz_accepted(lk_json_load_saved(&body, input->bytes, input->length, &err), &err) &&
        fuzz_accepted(lk_registration_read(&read, body, &err), &err)) {
        const lk_digest sealed = lk_digest_of(read.deal.sealed.data, read.deal.sealed.length);
        REQUIRE(read.deal.manifest.blind && lk_digest_equal(&sealed, &read.deal.manifest.sealed));
        check_written(&read, body);
    }
}

static void read_roster(const lk_buf *token)
{
    lk_public_key keys[LK_MAX_HOLDERS];
    lk_error err = {0};
    if (!fuzz_accepted(lk_roster_read(keys, &owned, lk_buf_text(token), &err), &err)) {
        return;
    }
    const lk_digest digest = lk_roster_digest(keys, deal.share_count);
    LK_AUTO(lk_buf) written = {0};
    REQUIRE(lk_roster_sign(&written, &owned, keys, sample_dealer(), NULL) == LK_OK &&
            lk_roster_read(keys, &owned, lk_buf_text(&written), NULL) == LK_OK);
    const lk_digest again = lk_roster_digest(keys, deal.share_count);
    REQUIRE(lk_digest_equal(&digest, &again));
}

static void read_signed(const fuzz_input *input, lk_token_kind kind)
{
    LK_AUTO(lk_buf) claims = {0};
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_manifest) manifest = {0};
    lk_error err = {0};
    lk_buf_add(&claims, input->bytes, input->length);
    if (lk_token_sign_text(&token, kind, 1, &claims, sample_dealer(), NULL) != LK_OK) {
        return;
    }
    if (kind == LK_TOKEN_ROSTER) {
        read_roster(&token);
    } else if (fuzz_accepted(lk_manifest_read(&manifest, lk_buf_text(&token), token.length, &err),
                             &err)) {
        REQUIRE(manifest.delay == 0 || manifest.online_only);
        const char *name = NULL;
        const json_t *key = NULL;
        json_object_foreach(manifest.recoverers, name, key)
        {
            REQUIRE(manifest.blind && lk_text_is_plain(name, strlen(name)) &&
                    lk_text_is_plain(json_string_value(key), json_string_length(key)));
        }
    }
}

/* Whether the share recovers. recover_sample aborts on any result but the secret. */
static bool read_appointee(const fuzz_input *input)
{
    const lk_digest digest = lk_digest_of(input->bytes, input->length);
    lk_endorsement endorsement;
    REQUIRE(lk_appointee_endorse(&endorsement, &deal.manifest, &eve, &deal.shares[0].holder,
                                 &digest, sample_dealer(), NULL) == LK_OK);
    LK_AUTO(lk_buf) body = {0};
    LK_AUTO(lk_buf) draft = {0};
    LK_AUTO(lk_buf) block = {0};
    LK_AUTO(lk_share) share = {0};
    lk_error err = {0};
    lk_buf_add(&body, input->bytes, input->length);
    lk_buf_add(&body, &(lk_endorsement){0}, sizeof endorsement);
    lk_buf_add_text(&draft, LK_TOKEN_HEADER);
    lk_base64_add(&draft, body.data, body.length, LK_BASE64_URL);
    if (!fuzz_accepted(lk_appointee_join(&share, &deal.manifest, &draft, &endorsement, &err),
                       &err)) {
        return false;
    }
    REQUIRE(strcmp(share.holder.text, eve.text) == 0);
    lk_armor_write(&block, LK_BLOCK_SHARE, &share.token);
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "bob", NULL);
    pool_add(pool, "eve", &block);
    const bool recovers = fuzz_accepted(recover_sample(pool, &err), &err);
    pool_add(pool, "ann", file_of(&deal, "ann"));
    REQUIRE(recover_sample(pool, &err) == LK_OK);
    return recovers;
}

/* Whatever a holder agrees to derive must recover with the other holder. */
static void derive_appointee(const fuzz_input *input)
{
    LK_AUTO(lk_appointee_draft) draft = {0};
    LK_AUTO(lk_token) opened = {0};
    lk_error err = {0};
    if (input->length != 2 ||
        !fuzz_accepted(draft_at(&draft, input->bytes[0] * 256U + input->bytes[1], &err), &err)) {
        return;
    }
    REQUIRE(lk_token_open(&opened, LK_TOKEN_SHARE, lk_buf_text(&draft.token), draft.token.length,
                          NULL) == LK_OK);
    REQUIRE(read_appointee(&(fuzz_input){.bytes = opened.body.data,
                                         .length = opened.body.length - sizeof(lk_endorsement)}));
}

void fuzz_one(const fuzz_input *input)
{
    const unsigned mode = input->mode % MODES;
    if (mode == REGISTRATION) {
        read_registration(input);
    } else if (mode == APPOINTEE) {
        read_appointee(input);
    } else if (mode == OFFSET) {
        derive_appointee(input);
    } else {
        read_signed(input, mode == ROSTER ? LK_TOKEN_ROSTER : LK_TOKEN_MANIFEST);
    }
}
