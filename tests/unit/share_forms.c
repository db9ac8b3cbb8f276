/* Share files as they come back after years. */
#include "lib/read/paste.h"
#include "proto/age/age.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

static lk_deal deal;

/* Deals until the tokens have hyphens, alone and in a row, for a word processor to change. */
static int make_deal(void **state)
{
    const int failed = start_up(state);
    for (bool hyphens = false; !hyphens;) {
        lk_deal_free(&deal);
        deal = sample_deal("{'layout':" BANK_LAYOUT ",'label':'Jos\u00E9 > ~~'}");
        const char *text = strstr(lk_buf_text(file_of(&deal, "e1")), "v4.public.");
        hyphens = strstr(text, "--") < strstr(text, "\n-----END");
    }
    return failed;
}

static lk_buf copy_of(const char *holder)
{
    lk_buf text = {0};
    lk_buf_add_text(&text, lk_buf_text(file_of(&deal, holder)));
    return text;
}

/* The text must stand in for e1's file, with nothing to repair. Frees it. */
static void expect_as_clean(lk_buf text, const lk_age_identities *identities)
{
    lk_pool *pool = pool_of(&deal, "director e2", &(lk_pool_options){.identities = identities});
    pool_add(pool, "e1", &text);
    require_ok(recover_sample(pool, NULL));
    assert_int_equal(lk_pool_verdict(pool)->note_count, 0);
    lk_pool_free(pool);
    lk_buf_free(&text);
}

static void editors_and_mail_make_no_difference(void **state)
{
    (void)state;
    static const char *const changes[][4] = {
        {"\n", "\r\n", "This", "\uFEFFThis"},
        {"\n", "\r"},
        {"\n", ""},
        {"\n", " "},
        {"\n", "\\r\\n"},
        {"\n", "\n\n\t  "},
        {"\n", " \n> > ", " ", "\n> "},
        {"\n", "\n| ", "A", "A\n| "},
        {"\n", "\n\u00A0\u200B", " ", "\u00A0"},
        {"\u00E9", "\xE9", " ", "\xA0"},
        {"-----BEGIN", "```text\n-----BEGIN", "-----\n-", "-----\n```\n-"},
        {"_", "\\_", "-", "\\-"},
        {"-", "\u2013"},
        {"-", "\u2014"},
        {"-", "\u2011"},
        {"--", "\u2014"},
        {"--", "\x97", "\n", ""},
        {"--", "\u2014", "-", "\u2013"},
        {"---", "\u2014", "--", "\u2013"},
    };
    for (size_t i = 0; i < LK_COUNT(changes); i++) {
        lk_buf text = copy_of("e1");
        for (size_t j = 0; j < 4 && changes[i][j] != NULL; j += 2) {
            replace_all(&text, changes[i][j], changes[i][j + 1]);
        }
        expect_as_clean(text, NULL);
    }
}

static void utf_16_with_or_without_a_mark(void **state)
{
    (void)state;
    const lk_buf *clean = file_of(&deal, "e1");
    for (size_t form = 0; form < 4; form++) {
        lk_buf text = {0};
        lk_buf_add_text(&text, form == 2 ? "\xFF\xFE" : form == 3 ? "\xFE\xFF" : "");
        for (size_t i = 0; i < clean->length; i++) {
            lk_buf_add_byte(&text, form % 2 == 0 ? clean->data[i] : 0);
            lk_buf_add_byte(&text, form % 2 == 0 ? 0 : clean->data[i]);
        }
        expect_as_clean(text, NULL);
    }
}

static void several_shares_in_one_file_are_told_apart(void **state)
{
    (void)state;
    lk_buf text = copy_of("director");
    lk_buf_add(&text, file_of(&deal, "e3")->data, 700);
    lk_buf_add_text(&text, lk_buf_text(file_of(&deal, "e1")));
    lk_buf_add_text(&text, lk_buf_text(file_of(&deal, "e2")));
    lk_pool *pool = pool_of(&deal, "", NULL);
    pool_add(pool, "all.txt", &text);
    require_ok(recover_sample(pool, NULL));
    require(lk_pool_verdict(pool)->note_count == 1);
    assert_non_null(strstr(lk_pool_verdict(pool)->notes[0].message, "all.txt, share 2: "));
    lk_pool_free(pool);
    lk_buf_free(&text);
}

static void an_encrypted_share_needs_its_identity(void **state)
{
    (void)state;
    lk_age_identity keys[2];
    lk_age_identity_generate(&keys[0]);
    lk_age_identity_generate(&keys[1]);
    const lk_buf *clean = file_of(&deal, "e1");
    for (lk_age_form form = LK_AGE_BINARY; form <= LK_AGE_ARMORED; form++) {
        lk_buf text = {0};
        require_ok(
            lk_age_encrypt(&text, clean->data, clean->length, &keys[1].recipient, form, NULL));
        for (size_t count = 0; count < 2; count++) {
            const lk_age_identities wrong = {.count = count, .items = keys};
            lk_pool *pool = pool_of(&deal, "director e2", &(lk_pool_options){.identities = &wrong});
            lk_error err;
            pool_add(pool, "e1", &text);
            assert_error(recover_sample(pool, &err), &err, LK_E_DECRYPT, "add their holders' keys");
            lk_pool_free(pool);
        }
        if (form == LK_AGE_ARMORED) {
            replace_all(&text, "\n", "\r\n> ");
        }
        expect_as_clean(text, &(lk_age_identities){.count = 2, .items = keys});
    }
}

static void a_paste_is_whole_at_its_last_line_only(void **state)
{
    (void)state;
    const lk_buf *text = file_of(&deal, "e1");
    for (size_t i = 0; i < text->length; i++) {
        if (text->data[i] == '\n') {
            assert_int_equal(lk_paste_is_whole(text->data, i + 1), i + 1 == text->length);
        }
    }
}

static void users_text_cannot_fake_armor(void **state)
{
    (void)state;
    lk_deal hostile = sample_deal(
        "{'policy':'\\'x-BEGIN LATINKEY SHARE\\' or b','label':'-----END LATINKEY MANIFEST-----',"
        "'file':'\u2014BEGIN>AGE ENCRYPTED\u00A0FILE'}");
    lk_pool *pool = pool_of(&hostile, "", NULL);
    pool_add(pool, "x", &hostile.shares[0].text);
    require_ok(recover_sample(pool, NULL));
    const lk_verdict *verdict = lk_pool_verdict(pool);
    assert_int_equal(verdict->note_count, 0);
    assert_string_equal(verdict->manifest->label, "-----END LATINKEY MANIFEST-----");
    lk_pool_free(pool);
    lk_deal_free(&hostile);
}

/* recover_sample aborts on any other secret. The share is alone, so nothing repairs it. */
static void no_changed_byte_gives_another_secret(void **state)
{
    (void)state;
    lk_deal lone = sample_deal("{'policy':'ann or bob'}");
    lk_buf *text = &lone.shares[0].text;
    const size_t prose = (size_t)(strstr(lk_buf_text(text), "-----") - lk_buf_text(text));
    size_t refused = 0;
    for (size_t i = 0; i < 3 * text->length; i++) {
        const uint8_t change = (const uint8_t[]){0x01, 0x20, 0x80}[i % 3];
        text->data[i / 3] ^= change;
        lk_pool *pool = pool_of(&lone, "ann", NULL);
        const lk_status status = recover_sample(pool, NULL);
        assert_true(status == LK_OK || (status == LK_E_SHARE && i / 3 >= prose));
        refused += status != LK_OK;
        lk_pool_free(pool);
        text->data[i / 3] ^= change;
    }
    /* All but line feeds, and the dashes and spaces of the armor lines. */
    assert_true(refused >= 3 * (text->length - prose) * 8 / 10);
    lk_deal_free(&lone);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(editors_and_mail_make_no_difference),
        cmocka_unit_test(utf_16_with_or_without_a_mark),
        cmocka_unit_test(several_shares_in_one_file_are_told_apart),
        cmocka_unit_test(an_encrypted_share_needs_its_identity),
        cmocka_unit_test(a_paste_is_whole_at_its_last_line_only),
        cmocka_unit_test(users_text_cannot_fake_armor),
        cmocka_unit_test(no_changed_byte_gives_another_secret),
    };
    const int failed = run_unit(tests, make_deal);
    lk_deal_free(&deal);
    return failed;
}
