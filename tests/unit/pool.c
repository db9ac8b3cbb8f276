/* The verdicts of a pool: which shares count, what is said about the rest, and who is missing. */
#include "core/base/memory.h"
#include "lib/read/paste.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

#define THREE_OF_FIVE "'policy':'3 of (ann, bob, cat, dan, eve)'"

static lk_deal deal;
static lk_deal planted;

static int make_deals(void **state)
{
    const int failed = start_up(state);
    deal = sample_deal("{" THREE_OF_FIVE "}");
    planted = sample_deal("{'policy':'mallory','secret':'cGxhbnRlZA=='}");
    return failed;
}

/* Adds a holder's file with a character changed some way into a block, or cut off there. */
static void add_spoiled(lk_pool *pool, const char *holder, const char *block, bool cut)
{
    lk_buf text = {0};
    lk_buf_add_text(&text, lk_buf_text(file_of(&deal, holder)));
    char *at = strstr((char *)text.data, block) + 100;
    at += *at == '\n';
    *at = *at == 'A' ? 'B' : 'A';
    lk_buf_truncate(&text, cut ? (size_t)(at - lk_buf_text(&text)) : text.length);
    pool_add(pool, holder, &text);
    lk_buf_free(&text);
}

static void expect(lk_pool *pool, lk_status status, const char *words)
{
    lk_error err = {0};
    assert_error(recover_sample(pool, &err), &err, status, words);
}

static void expect_note(const lk_pool *pool, lk_note_kind kind, const char *words)
{
    const lk_verdict *verdict = lk_pool_verdict(pool);
    require(verdict->note_count == 1);
    assert_int_equal(verdict->notes[0].kind, kind);
    if (strstr(verdict->notes[0].message, words) == NULL) {
        fail_msg("\"%s\" is not in \"%s\"", words, verdict->notes[0].message);
    }
}

static void a_damaged_share_is_named_and_set_aside(void **state)
{
    (void)state;
    for (size_t cut = 0; cut < 2; cut++) {
        lk_pool *pool = pool_of(&deal, "ann cat", NULL);
        add_spoiled(pool, "bob", "BEGIN LATINKEY SHARE", cut);
        expect(pool, LK_E_SHARE, "after setting aside bob (damaged): have ann and cat");
        pool_add(pool, "dan", file_of(&deal, "dan"));
        expect(pool, LK_OK, "");
        expect_note(pool, LK_NOTE_DAMAGED,
                    cut ? "bob: the LATINKEY SHARE block is cut off"
                        : "bob: the LATINKEY SHARE block is damaged");
        lk_pool_free(pool);
    }
}

static void a_good_copy_repairs_a_manifest_or_sealed_secret(void **state)
{
    (void)state;
    static const char *const blocks[] = {"LATINKEY MANIFEST", "LATINKEY SEALED SECRET"};
    for (size_t i = 0; i < 4; i++) {
        lk_pool *pool = pool_of(&deal, "", NULL);
        add_spoiled(pool, "ann", blocks[i / 2], i % 2);
        add_spoiled(pool, "bob", blocks[i / 2], i % 2);
        add_spoiled(pool, "cat", blocks[i / 2], i % 2);
        expect(pool, LK_E_SHARE, i < 2 ? "ann (damaged)" : "ann: the LATINKEY SEALED SECRET block");
        pool_add(pool, "dan", file_of(&deal, "dan"));
        expect(pool, LK_OK, "");
        const lk_verdict *verdict = lk_pool_verdict(pool);
        assert_int_equal(verdict->share_count, 4);
        assert_int_equal(verdict->notes[0].kind, LK_NOTE_REPAIRED);
        assert_non_null(strstr(verdict->notes[0].message, blocks[i / 2]));
        lk_pool_free(pool);
    }
}

static void the_same_share_twice_counts_once(void **state)
{
    (void)state;
    lk_pool *pool = pool_of(&deal, "ann bob ann", NULL);
    expect(pool, LK_E_NOT_ENOUGH,
           "Not enough shares: have ann and bob. Add one of: cat, dan, eve.");
    expect_note(pool, LK_NOTE_DUPLICATE, "counts once");
    lk_pool_free(pool);
}

static void different_deals_are_refused_unless_one_is_wanted(void **state)
{
    (void)state;
    static const char *const holders[] = {"ann", "ann bob cat"};
    for (size_t i = 0; i < LK_COUNT(holders); i++) {
        lk_pool *pool = pool_of(&deal, holders[i], NULL);
        pool_add(pool, "planted", file_of(&planted, "mallory"));
        expect(pool, LK_E_MIXED_DEALS, planted.manifest.deal.text);
        lk_pool_free(pool);
        pool = pool_of(&deal, holders[i], &(lk_pool_options){.deal = deal.manifest.deal.text});
        pool_add(pool, "planted", file_of(&planted, "mallory"));
        expect(pool, i == 0 ? LK_E_NOT_ENOUGH : LK_OK, "");
        expect_note(pool, LK_NOTE_FOREIGN, "mallory");
        lk_pool_free(pool);
    }
    lk_pool *pool = pool_of(&planted, "mallory", &(lk_pool_options){.manifest = &deal.manifest});
    expect(pool, LK_E_FOREIGN_SHARE, "have none");
    lk_pool_free(pool);
}

static void a_revoked_holder_neither_counts_nor_is_suggested(void **state)
{
    (void)state;
    lk_pool *pool = pool_of(&deal, "ann bob cat", NULL);
    require_ok(lk_pool_revoke(pool, "bob", NULL));
    expect(pool, LK_E_REVOKED, "have ann and cat. Add one of: dan, eve.");
    require_ok(lk_pool_revoke(pool, "dan", NULL));
    require_ok(lk_pool_revoke(pool, "eve", NULL));
    expect(pool, LK_E_REVOKED, "cannot complete");
    lk_pool_free(pool);
}

static void an_online_only_deal_needs_the_dealers_copy(void **state)
{
    (void)state;
    lk_deal online = sample_deal("{" THREE_OF_FIVE ",'online_only':true}");
    const lk_buf *file = file_of(&online, "ann");
    assert_null(strstr(lk_buf_text(file), "SEALED"));
    assert_true(lk_paste_is_whole(file->data, file->length));
    lk_pool *pool = pool_of(&online, "ann bob cat", NULL);
    expect(pool, LK_E_ONLINE_ONLY, "dealer");
    lk_pool_free(pool);
    pool = pool_of(&online, "ann bob cat", &(lk_pool_options){.sealed = &online.sealed});
    expect(pool, LK_OK, "");
    assert_int_equal(lk_pool_verdict(pool)->note_count, 0);
    lk_pool_free(pool);
    lk_deal_free(&online);
}

static void a_dealer_does_not_miss_the_other_blocks(void **state)
{
    (void)state;
    const lk_pool_options stored = {.manifest = &deal.manifest, .sealed = &deal.sealed};
    lk_pool *pool = pool_of(&deal, "bob cat", &stored);
    const char *text = lk_buf_text(file_of(&deal, "ann"));
    const size_t length = (size_t)(strstr(text, "-----BEGIN LATINKEY MANIFEST") - text);
    require_ok(lk_pool_add(pool, "ann", text, length, NULL));
    expect(pool, LK_OK, "");
    assert_int_equal(lk_pool_verdict(pool)->note_count, 0);
    lk_pool_free(pool);
}

static void advice_says_who_is_missing(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"{" THREE_OF_FIVE "}", "bob", "have bob. Add 2 of: ann, cat, dan, eve."},
        {"{'policy':'a and b and c'}", "b", "Add a and c."},
        {"{'policy':'d and (a or c) and (b or e)'}", "a b c", "have a, b and c. Add d."},
        {"{'policy':'d and (a or c) and (b or e)'}", "a",
         "Add, for example, d and b. These hold something that is missing: d, b, e."},
        {"{'layout':" BANK_LAYOUT "}", "director e1 e3", "Add one of: e2, e4."},
        {"{'policy':'a and (b or c and d)'}", "a", "Add, for example, b. These hold"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_deal other = sample_deal(cases[i][0]);
        lk_pool *pool = pool_of(&other, cases[i][1], NULL);
        expect(pool, LK_E_NOT_ENOUGH, cases[i][2]);
        lk_pool_free(pool);
        lk_deal_free(&other);
    }
}

static void a_later_substitute_combines_with_the_old_shares(void **state)
{
    (void)state;
    lk_pool *source = pool_of(&deal, "ann", NULL);
    require_ok(lk_pool_single(source, NULL));
    const lk_share *ann = lk_pool_verdict(source)->shares[0];
    lk_holdings holdings = {ann->holdings.count, lk_alloc(ann->holdings.count, sizeof(lk_holding))};
    for (size_t i = 0; i < holdings.count; i++) {
        require_ok(lk_holding_substitute(&holdings.items[i], &ann->holdings.items[i],
                                         &deal.manifest.description, 4, NULL));
    }
    lk_share_form form;
    lk_issued_share issued;
    require_ok(lk_share_form_init(&form, &deal.manifest, &deal.sealed, NULL));
    assert_int_equal(lk_share_issue(&issued, &form, &(lk_name){"bob"}, &ann->holder, &holdings,
                                    sample_dealer(), NULL),
                     LK_E_CONFLICT);
    require_ok(lk_share_issue(&issued, &form, &(lk_name){"zo\u00EB"}, &ann->holder, &holdings,
                              sample_dealer(), NULL));
    for (size_t i = 0; i < 2; i++) {
        lk_pool *pool = pool_of(&deal, i == 0 ? "bob cat" : "bob ann", NULL);
        pool_add(pool, "new", &issued.text);
        expect(pool, i == 0 ? LK_OK : LK_E_NOT_ENOUGH, "");
        const lk_share *share = lk_pool_verdict(pool)->shares[2];
        assert_string_equal(share->stands_for.text, "ann");
        assert_int_equal(share->holdings.items[0].offset, 4);
        lk_pool_free(pool);
    }
    lk_buf_free(&issued.text);
    lk_share_form_free(&form);
    lk_holdings_free(&holdings);
    lk_pool_free(source);
}

static void one_share_is_one_holders(void **state)
{
    (void)state;
    lk_error err;
    lk_pool *pool = pool_of(&deal, "", NULL);
    require_ok(lk_pool_add_found(pool, "README", "hello", 5, NULL));
    assert_error(lk_pool_single(pool, &err), &err, LK_E_SHARE, "no share was given");
    require_ok(lk_pool_add(pool, "a\x1b.txt", "hello", 5, NULL));
    assert_error(lk_pool_single(pool, &err), &err, LK_E_SHARE, "a\\x1b.txt: it has no LATINKEY");
    lk_status status = LK_OK;
    while (status == LK_OK) {
        status = lk_pool_add(pool, "empty", "", 0, &err);
    }
    assert_error(status, &err, LK_E_LIMIT, "1024");
    lk_pool_free(pool);
    pool = pool_of(&deal, "ann bob", NULL);
    assert_error(lk_pool_single(pool, &err), &err, LK_E_USAGE, "2 holders");
    lk_pool_free(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_damaged_share_is_named_and_set_aside),
        cmocka_unit_test(a_good_copy_repairs_a_manifest_or_sealed_secret),
        cmocka_unit_test(the_same_share_twice_counts_once),
        cmocka_unit_test(different_deals_are_refused_unless_one_is_wanted),
        cmocka_unit_test(a_revoked_holder_neither_counts_nor_is_suggested),
        cmocka_unit_test(an_online_only_deal_needs_the_dealers_copy),
        cmocka_unit_test(a_dealer_does_not_miss_the_other_blocks),
        cmocka_unit_test(advice_says_who_is_missing),
        cmocka_unit_test(a_later_substitute_combines_with_the_old_shares),
        cmocka_unit_test(one_share_is_one_holders),
    };
    const int failed = run_unit(tests, make_deals);
    lk_deal_free(&deal);
    lk_deal_free(&planted);
    return failed;
}
