/* Appointees of a blind deal, and its roster. */
#include "lib/endorsed.h"
#include "proto/share/appointee.h"
#include "proto/share/roster.h"
#include "proto/text/encoding.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

static const lk_name eve = {"eve"};

/* Drafts eve's share from the holder's, at the last offset of each part. */
static void draft_from(lk_appointee_draft *draft, const lk_deal *deal, const char *holder)
{
    LK_AUTO_POOL lk_pool *pool = pool_of(deal, holder, NULL);
    require_ok(lk_pool_single(pool, NULL));
    const lk_share *own = lk_pool_verdict(pool)->shares[0];
    const lk_part_set parts = lk_share_parts(own);
    uint32_t offsets[64];
    require(own->holdings.count <= LK_COUNT(offsets));
    for (size_t i = 0; i < own->holdings.count; i++) {
        const lk_part_shape *shape =
            &deal->manifest.description.shapes[own->holdings.items[i].part];
        offsets[i] = (uint32_t)lk_part_capacity(shape) - 1;
    }
    require_ok(lk_appointee_draft_make(draft, &deal->manifest, own, &eve, &own->holder, &parts,
                                       offsets, NULL));
}

static lk_endorsement endorse(const lk_deal *deal, const lk_appointee_draft *draft,
                              const lk_name *name, const lk_name *stands_for)
{
    lk_endorsement made;
    require_ok(lk_appointee_endorse(&made, &deal->manifest, name, stands_for, &draft->digest,
                                    sample_dealer(), NULL));
    return made;
}

/* Recovers, and then sets `checked` as lk_endorsed_check does. Any failure names eve. */
static lk_status checked;
static lk_status recover_with(const lk_deal *deal, const lk_share *share, const char *others)
{
    LK_AUTO(lk_share_form) form = {0};
    LK_AUTO(lk_buf) file = {0};
    require_ok(lk_share_form_init(&form, &deal->manifest, &deal->sealed, NULL));
    lk_share_file_write(&file, &form, share);
    LK_AUTO_POOL lk_pool *pool = pool_of(deal, others, NULL);
    pool_add(pool, "eve", &file);
    lk_error err;
    const lk_status status = recover_sample(pool, &err);
    checked = status == LK_OK ? lk_endorsed_check(lk_pool_verdict(pool), &err) : status;
    require(checked != LK_E_SHARE || strstr(err.message, "eve") != NULL);
    return status;
}

static void an_appointee_stands_in_and_counts_once(void **state)
{
    (void)state;
    static const struct {
        const char *policy;
        bool compact;
        const char *enough;
        const char *too_few;
    } cases[] = {
        {"2 of (a, b, c)", false, "c", "a"},
        {"4 of (a, b, c, d, e, f, g, h)", true, "b c h", "a b c"},
        {"a and 5 of (a*2, b, c, d, e, f, g, h)", true, "b c h", "a b c"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        LK_AUTO(lk_deal) deal = sample_blind_deal(cases[i].policy, cases[i].compact, false);
        assert_int_equal(lk_manifest_version(&deal.manifest), cases[i].compact ? 2 : 1);
        LK_AUTO(lk_appointee_draft) draft = {0};
        LK_AUTO(lk_appointee_draft) again = {0};
        LK_AUTO(lk_share) share = {0};
        draft_from(&draft, &deal, "a");
        draft_from(&again, &deal, "a");
        assert_memory_not_equal(&draft.possession, &again.possession, sizeof draft.possession);
        const lk_endorsement endorsement = endorse(&deal, &draft, &eve, &(lk_name){"a"});
        require_ok(lk_appointee_join(&share, &deal.manifest, &draft.token, &endorsement, NULL));
        lk_signer key;
        lk_share_possession_key(&key, &share.token);
        assert_memory_equal(&key.public_key, &draft.possession, sizeof draft.possession);
        assert_int_equal(recover_with(&deal, &share, cases[i].enough), LK_OK);
        assert_int_equal(checked, LK_OK);
        assert_int_equal(recover_with(&deal, &share, cases[i].too_few), LK_E_NOT_ENOUGH);
    }
}

static void an_endorsement_fits_one_draft_and_its_names(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_blind_deal("2 of (a, b, c)", false, false);
    LK_AUTO(lk_appointee_draft) draft = {0};
    LK_AUTO(lk_appointee_draft) other = {0};
    draft_from(&draft, &deal, "a");
    draft_from(&other, &deal, "a");
    const lk_name a = {"a"};
    const lk_endorsement wrong[] = {{{0}},
                                    endorse(&deal, &other, &eve, &a),
                                    endorse(&deal, &draft, &(lk_name){"eva"}, &a),
                                    endorse(&deal, &draft, &eve, &(lk_name){"b"})};
    for (size_t i = 0; i < LK_COUNT(wrong); i++) {
        lk_share share;
        lk_error err;
        assert_error(lk_appointee_join(&share, &deal.manifest, &draft.token, &wrong[i], &err), &err,
                     LK_E_SHARE, "signature");
    }
}

/* The inviter's word for claims that are a's own, with one bit of a part key or point changed. */
static lk_status plant(lk_share *planted, const lk_deal *deal, const lk_name *name,
                       const lk_name *stands_for)
{
    LK_AUTO_POOL lk_pool *pool = pool_of(deal, "a", NULL);
    require_ok(lk_pool_single(pool, NULL));
    const lk_holdings *holdings = &lk_pool_verdict(pool)->shares[0]->holdings;
    const lk_holding *first = holdings->items;
    (first->point_count > 0 ? first->points[0].bytes : holdings->items[0].key.bytes)[0] ^= 1;
    LK_AUTO(lk_buf) body = {0};
    lk_buf_add_text(&body, "{\"version\":2,\"salt\":\"\",\"iat\":\"2030-01-01T00:00:00Z\",");
    require_ok(lk_share_claims(&body, &deal->manifest, name, stands_for, holdings, NULL));
    LK_AUTO(lk_appointee_draft) draft = {.digest = lk_digest_of(body.data, body.length)};
    lk_buf_add(&body, &(lk_endorsement){0}, sizeof(lk_endorsement));
    lk_buf_add_text(&draft.token, LK_TOKEN_HEADER);
    lk_base64_add(&draft.token, body.data, body.length, LK_BASE64_URL);
    const lk_endorsement endorsement =
        endorse(deal, &draft, name, stands_for != NULL ? stands_for : &(lk_name){""});
    return lk_appointee_join(planted, &deal->manifest, &draft.token, &endorsement, NULL);
}

static void the_inviter_cannot_replace_a_holder_or_spoil_a_quorum(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_blind_deal("a and b", false, false);
    LK_AUTO(lk_share) share = {0};
    const lk_name a = {"a"};
    assert_int_equal(plant(&share, &deal, &a, NULL), LK_E_SHARE);
    require_ok(plant(&share, &deal, &eve, &a));
    assert_int_equal(recover_with(&deal, &share, "b"), LK_E_SHARE);
    assert_int_equal(recover_with(&deal, &share, "a b"), LK_OK);
    assert_int_equal(checked, LK_E_SHARE);
}

static void a_wrong_point_is_found_even_if_it_is_not_needed(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_blind_deal("4 of (b, c, d, e, f, g, h, a)", true, false);
    LK_AUTO(lk_share) share = {0};
    require_ok(plant(&share, &deal, &eve, &(lk_name){"a"}));
    assert_int_equal(recover_with(&deal, &share, "b c d e"), LK_OK);
    assert_int_equal(checked, LK_E_SHARE);
}

static void only_the_deals_own_key_signs_its_roster(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_blind_deal("a and b", false, false);
    lk_public_key keys[LK_MAX_HOLDERS];
    require_ok(lk_roster_read(keys, &deal.manifest, lk_buf_text(&deal.roster), NULL));
    assert_memory_equal(&keys[1], &deal.shares[1].possession, sizeof keys[1]);
    LK_AUTO(lk_buf) inviters = {0};
    require_ok(lk_roster_sign(&inviters, &deal.manifest, keys, sample_dealer(), NULL));
    assert_int_equal(lk_roster_read(keys, &deal.manifest, lk_buf_text(&inviters), NULL),
                     LK_E_INPUT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_appointee_stands_in_and_counts_once),
        cmocka_unit_test(an_endorsement_fits_one_draft_and_its_names),
        cmocka_unit_test(the_inviter_cannot_replace_a_holder_or_spoil_a_quorum),
        cmocka_unit_test(a_wrong_point_is_found_even_if_it_is_not_needed),
        cmocka_unit_test(only_the_deals_own_key_signs_its_roster),
    };
    return run_unit(tests, start_up);
}
