/* Anybody can sign a manifest and its shares, so a valid signature excuses no claim. */
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

static lk_deal deal;

static int deal_the_bank(void **state)
{
    const int failed = start_up(state);
    deal = sample_deal("{'layout':" BANK_LAYOUT "}");
    return failed;
}

/* Signs the token's claims again, after replacing a piece of their text. */
static lk_buf edited(const lk_buf *token, lk_token_kind kind, const char *from, const char *to,
                     const lk_signer *signer)
{
    lk_token opened;
    require_ok(lk_token_open(&opened, kind, lk_buf_text(token), token->length, NULL));
    json_object_del(opened.claims, "version");
    json_object_del(opened.claims, "iat");
    lk_buf claims = {0};
    require_ok(lk_json_dump(&claims, opened.claims, JSON_COMPACT, NULL));
    replace_all(&claims, "\"", "'");
    require(strstr(lk_buf_text(&claims), from) != NULL);
    replace_all(&claims, from, to);
    replace_all(&claims, "'", "\"");
    lk_buf result = {0};
    require_ok(lk_token_sign_text(&result, kind, LK_FORMAT_VERSION, &claims, signer, NULL));
    lk_buf_free(&claims);
    lk_token_free(&opened);
    return result;
}

static lk_status read_manifest(lk_buf token, lk_error *err)
{
    lk_manifest manifest;
    const lk_status status = lk_manifest_read(&manifest, lk_buf_text(&token), token.length, err);
    lk_manifest_free(&manifest);
    lk_buf_free(&token);
    return status;
}

static void every_claim_of_a_manifest_is_checked(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"'nonce':'", "'nonce':'AAAAAAAAAAAAAAAAAAAAAA','old':'", "does not own its deal id"},
        {"'dealer':'k4", "'dealer':'k3", "no dealer"},
        {"'order':5", "'order':513", "\"order\""},
        {"'order':5", "'order':4", "theta"},
        {"'e1'", "'../e1'", "unsafe"},
        {"'e1'", "'e2'", "repeated"},
        {"'holders':'01'", "'holders':'00'", "part 1: it has no holder"},
        {"'holders':'01'", "'holders':'21'", "unknown"},
        {"'holders':'01'", "'holders':'03'", "an entry for each"},
        {"'lengths':[2]", "'lengths':[0]", "lengths"},
        {"'lengths':[2]", "'lengths':[]", "lengths"},
        {"'lengths':[2]", "'lengths':[20,20]", "do not fit"},
        {"'offsets':[0,1]", "'offsets':[0,2]", "offsets"},
        {"'parts':'07'", "'parts':'00'", "slot 1: it has no part"},
        {"'parts':'07'", "'parts':'0f'", "unknown"},
        {"'wrap':'", "'wrap':'AAAA", "\"wrap\""},
        {"'order'", "'label':'\\u001b[2J','order'", "label"},
        {"'order'", "'policy':'a\\nb','order'", "policy"},
        {"'order'", "'file':'../x.age','order'", "file"},
        {"'order'", "'replaces':'abc','order'", "deal id"},
    };
    const lk_buf *token = &deal.manifest.token;
    lk_error err;
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_buf bad = edited(token, LK_TOKEN_MANIFEST, cases[i][0], cases[i][1], sample_dealer());
        assert_error(read_manifest(bad, &err), &err, LK_E_SHARE, cases[i][2]);
    }
    require_ok(read_manifest(
        edited(token, LK_TOKEN_MANIFEST, "'order'", "'novel':[1],'order'", sample_dealer()), NULL));
}

static void no_other_key_can_sign_for_a_deal_id(void **state)
{
    (void)state;
    lk_signer forger;
    lk_signer_generate(&forger);
    const lk_paserk real = lk_paserk_of(&deal.manifest.dealer);
    const lk_paserk forged = lk_paserk_of(&forger.public_key);
    const lk_buf *token = &deal.manifest.token;
    lk_error err;
    assert_error(read_manifest(edited(token, LK_TOKEN_MANIFEST, "e1", "e1", &forger), &err), &err,
                 LK_E_SHARE, "signature");
    assert_error(
        read_manifest(edited(token, LK_TOKEN_MANIFEST, real.text, forged.text, &forger), &err),
        &err, LK_E_SHARE, "does not own its deal id");
}

static void a_token_passes_for_its_own_kind_only(void **state)
{
    (void)state;
    const lk_buf *token = &deal.manifest.token;
    for (lk_token_kind kind = LK_TOKEN_SHARE; kind <= LK_TOKEN_LOG_HEAD; kind++) {
        json_t *claims = NULL;
        const lk_status status = lk_token_verify(&claims, kind, lk_buf_text(token), token->length,
                                                 &deal.manifest.dealer, NULL);
        assert_int_equal(status == LK_OK, kind == LK_TOKEN_MANIFEST);
        assert_int_equal(claims != NULL, kind == LK_TOKEN_MANIFEST);
        json_decref(claims);
    }
}

static void every_claim_of_a_share_is_checked(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"'deal':'", "'deal':'0", "another manifest"},
        {"'e1'", "'e2'", "gives part 2 to others"},
        {"'e1'", "'eve'", "either in the manifest or a substitute"},
        {"'e1'", "'e1','stands_for':'e2'", "either in the manifest or a substitute"},
        {"'e1'", "'eve','stands_for':'e1'", "\"offset\" is missing"},
        {"'e1'", "'a/b','stands_for':'e1'", "unsafe"},
        {"'part':2", "'part':4", "\"part\""},
        {"[[4,2,5]]", "[[4,2,6]]", "does not fit"},
        {"[[4,2,5]]", "[[4,2,5],[1,1,1]]", "does not fit"},
        {"'key':'", "'key':'AAAA", "\"key\""},
    };
    const lk_pool_options options = {.manifest = &deal.manifest};
    lk_pool *good = pool_of(&deal, "e1", NULL);
    require_ok(lk_pool_single(good, NULL));
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_buf bad = edited(&lk_pool_verdict(good)->shares[0]->token, LK_TOKEN_SHARE, cases[i][0],
                            cases[i][1], sample_dealer());
        lk_pool *pool = pool_of(&deal, "", &options);
        lk_error err;
        require_ok(lk_pool_add_token(pool, "e1", bad.data, bad.length, NULL));
        assert_error(lk_pool_single(pool, &err), &err, LK_E_SHARE, cases[i][2]);
        lk_pool_free(pool);
        lk_buf_free(&bad);
    }
    lk_pool_free(good);
}

static void a_holder_derives_the_possession_key_that_the_dealer_kept(void **state)
{
    (void)state;
    lk_pool *pool = pool_of(&deal, "director", NULL);
    require_ok(lk_pool_single(pool, NULL));
    lk_signer key;
    lk_share_possession_key(&key, &lk_pool_verdict(pool)->shares[0]->token);
    assert_memory_equal(&key.public_key, &deal.shares[0].possession, sizeof key.public_key);
    assert_memory_not_equal(&key.public_key, &deal.shares[1].possession, sizeof key.public_key);
    lk_pool_free(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_claim_of_a_manifest_is_checked),
        cmocka_unit_test(no_other_key_can_sign_for_a_deal_id),
        cmocka_unit_test(a_token_passes_for_its_own_kind_only),
        cmocka_unit_test(every_claim_of_a_share_is_checked),
        cmocka_unit_test(a_holder_derives_the_possession_key_that_the_dealer_kept),
    };
    const int failed = run_unit(tests, deal_the_bank);
    lk_deal_free(&deal);
    return failed;
}
