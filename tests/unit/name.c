#include "tests/support/unit.h"

#include <utf8proc.h>

#include "core/policy/name.h"

static lk_name parsed(const char *text)
{
    lk_name name;
    lk_error err;
    if (lk_name_parse(&name, text, strlen(text), &err) != LK_OK) {
        fail_msg("%s", err.message);
    }
    return name;
}

static void ordinary_names_stay_as_they_are(void **state)
{
    (void)state;
    static const char *const names[] = {
        "e1",   "7",      "_ops", "ann.lee", "o'brien", "ann+ops@example.org", "José",
        "李明", "Иван",   "محمد", "हिन्दी",   "김민준",  "Head of Security",    "علی\u200cرضا",
        "andy", "conrad", "com10"};
    for (size_t i = 0; i < LK_COUNT(names); i++) {
        const lk_name name = parsed(names[i]);
        assert_string_equal(name.text, names[i]);
    }
}

static void each_name_has_one_spelling(void **state)
{
    (void)state;
    static const char *const pairs[][2] = {
        {"Jose\u0301", "José"}, {"o\u2019brien", "o'brien"}, {" Ann \u00a0Lee ", "Ann Lee"}};
    for (size_t i = 0; i < LK_COUNT(pairs); i++) {
        const lk_name name = parsed(pairs[i][0]);
        assert_string_equal(name.text, pairs[i][1]);
    }
}

static void bad_names_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"", "empty"},          {"../x", "'/'"},          {"a\\b", "'\\'"},
        {"c:", "':'"},          {"<b>", "'<'"},           {"..", "must start"},
        {".ann", "must start"}, {"-rf", "must start"},    {"\u0301a", "must start"},
        {"ann.", "full stop"},  {"CON", "Windows"},       {"nul.txt", "Windows"},
        {"Lpt1", "Windows"},    {"And", "keyword"},       {"of", "keyword"},
        {"a\x1b[2J", "U+001B"}, {"a\nb", "U+000A"},       {"a\u200db", "U+200D"},
        {"a\u3164", "U+3164"},  {"Jos\xe9", "not UTF-8"}, {"\xc0\xaf", "not UTF-8"}};
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_name name;
        lk_error err;
        assert_error(lk_name_parse(&name, cases[i][0], strlen(cases[i][0]), &err), &err,
                     LK_E_POLICY, cases[i][1]);
        assert_null(strpbrk(err.message, "\x1b\n\xe9\xc0"));
        assert_string_equal(name.text, "");
    }
}

static void the_length_limit_counts_bytes_after_composing(void **state)
{
    (void)state;
    lk_buf text = {0};
    lk_name name;
    lk_error err;
    for (size_t letters = 1; letters < 400; letters++) {
        lk_buf_add_text(&text, "e\u0301");
        const lk_status status = lk_name_parse(&name, lk_buf_text(&text), text.length, &err);
        if (2 * letters <= LK_MAX_NAME) {
            assert_int_equal(strlen(name.text), 2 * letters);
        } else {
            assert_error(status, &err, LK_E_POLICY, "64 bytes");
        }
    }
    lk_buf_free(&text);
}

/* Canonical text is parsed again, by dealers and by the words on a share's page. */
static void an_accepted_name_parses_to_itself(void **state)
{
    (void)state;
    size_t accepted = 0;
    for (int32_t point = 1; point < 0x10000; point++) {
        uint8_t text[8] = {'a'};
        const size_t length = 1 + (size_t)utf8proc_encode_char(point, text + 1);
        lk_name name;
        if (lk_name_parse(&name, (const char *)text, length, NULL) == LK_OK) {
            const lk_name again = parsed(name.text);
            assert_string_equal(again.text, name.text);
            accepted++;
        }
    }
    assert_true(accepted > 40000);
}

static void the_lasting_check_needs_no_unicode_table(void **state)
{
    (void)state;
    static const char *const safe[] = {"ann", "Jose\u0301", "\U000A0000", "Ann Lee"};
    static const char *const unsafe[] = {"",    ".",         "-x",    "a/b",           "a\\b",
                                         "a\t", "a\xc2\x9b", "a\xff", "a\xe2\x80\xae", "aux"};
    for (size_t i = 0; i < LK_COUNT(safe); i++) {
        assert_true(lk_name_is_safe(safe[i], strlen(safe[i])));
    }
    for (size_t i = 0; i < LK_COUNT(unsafe); i++) {
        assert_false(lk_name_is_safe(unsafe[i], strlen(unsafe[i])));
    }
    assert_false(lk_name_is_safe("a\0b", 3));
    /* Each of these would show as "ann". */
    assert_false(lk_name_is_safe("an\u200Bn", 6));
    assert_false(lk_name_is_safe("ann\uFFFA", 6));
    assert_false(lk_name_is_safe("ann\U000E0041", 7));
}

static void names_that_would_clash_are_refused(void **state)
{
    (void)state;
    static const char *const pairs[][3] = {{"ann", "ann", "twice"},  {"ann", "Ann", "case"},
                                           {"José", "JOSÉ", "case"}, {"Straße", "STRASSE", "case"},
                                           {"ΟΔΟΣ", "οδος", "case"}, {"ann", "ａｎｎ", "form"}};
    for (size_t i = 0; i < LK_COUNT(pairs); i++) {
        const lk_name names[] = {parsed(pairs[i][0]), parsed("Jose"), parsed(pairs[i][1])};
        lk_error err;
        require_ok(lk_names_check(names, 2, &err));
        assert_error(lk_names_check(names, 3, &err), &err, LK_E_POLICY, pairs[i][2]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(ordinary_names_stay_as_they_are),
        cmocka_unit_test(each_name_has_one_spelling),
        cmocka_unit_test(bad_names_are_refused_with_the_cause),
        cmocka_unit_test(the_length_limit_counts_bytes_after_composing),
        cmocka_unit_test(an_accepted_name_parses_to_itself),
        cmocka_unit_test(the_lasting_check_needs_no_unicode_table),
        cmocka_unit_test(names_that_would_clash_are_refused),
    };
    return run_unit(tests, NULL);
}
