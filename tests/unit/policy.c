#include "tests/support/unit.h"

#include "tests/support/policy_text.h"
#include "tests/support/random_policy.h"

static lk_error err;

static lk_status parse(lk_policy *policy, const char *text)
{
    return lk_policy_parse(policy, text, strlen(text), &err);
}

static void assert_reads_back(const lk_policy *policy)
{
    lk_policy again;
    require_ok(parse(&again, policy->text));
    assert_string_equal(again.text, policy->text);
    assert_int_equal(again.access.part_count, policy->access.part_count);
    assert_memory_equal(again.access.parts, policy->access.parts,
                        again.access.part_count * sizeof(lk_holder_set));
    lk_policy_free(&again);
}

static void assert_clauses(lk_buf *text, size_t clauses)
{
    lk_policy policy;
    if (policy_text_parse(&policy, text, &err) != LK_OK) {
        fail_msg("%s", err.message);
    }
    assert_int_equal(policy.access.part_count, clauses);
    assert_reads_back(&policy);
    lk_policy_free(&policy);
}

static void assert_committees(lk_buf *text)
{
    LK_AUTO(lk_policy) policy = {0};
    require_ok(policy_text_parse(&policy, text, &err));
    require(policy.access.committee_count > 0);
}

static void assert_past_limit(lk_buf *text, const char *words)
{
    lk_policy policy;
    assert_error(policy_text_parse(&policy, text, &err), &err, LK_E_LIMIT, words);
}

/* Equivalent, and no clause within another: that is the one minimal conjunctive form. */
static void random_policies_match_their_evaluator(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    size_t refused = 0;
    for (size_t round = 0; round < 3000; round++) {
        random_policy drawn;
        random_policy_draw(&drawn, &rng, 1 + round % 11);
        lk_policy policy;
        const lk_status status = parse(&policy, drawn.text);
        if (!random_policy_all_matter(&drawn)) {
            assert_error(status, &err, LK_E_POLICY, "can never matter");
            refused++;
            continue;
        }
        require_ok(status);
        const lk_access *access = &policy.access;
        assert_int_equal(access->holder_count, drawn.holder_count);
        for (uint32_t present = 0; present < 1U << drawn.holder_count; present++) {
            require(lk_access_allows(access, &(lk_holder_set){{present}}) ==
                    random_policy_allows(&drawn, present));
        }
        for (size_t a = 0; a < access->part_count; a++) {
            for (size_t b = 0; b < access->part_count; b++) {
                require(a == b || !lk_bits_within(access->parts[a].bits, access->parts[b].bits, 1));
            }
        }
        assert_reads_back(&policy);
        lk_policy_free(&policy);
    }
    assert_in_range(refused, 100, 2000);
}

static void text_is_made_canonical_and_put_in_words(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"((ann))", "ann", "ann"},
        {"a or b AND c", "a or (b and c)", "a; or else both b and c"},
        {"\ufeff2\u00a0Of(a,\r\n\tb ,c)\n", "2 of (a, b, c)", "any 2 of a, b and c"},
        {"d and(a OR c)and(b or e)", "d and (a or c) and (b or e)",
         "d, together with either a or c, together with either b or e"},
        {"\u201cAnn Lee\u201d and \"bob\"", "\"Ann Lee\" and bob", "both \"Ann Lee\" and bob"},
        {"2 of (1, 2 and 3, 1 of (4))", "2 of (1, 2 and 3, 1 of (4))",
         "any 2 of 1, (both 2 and 3) and 4"},
        {"3 of (a, b, c) or 1 of (x, y, z)", "3 of (a, b, c) or 1 of (x, y, z)",
         "all of a, b and c; or else any one of x, y and z"},
        {"(Jose\u0301 or a) and (José or b)", "(José or a) and (José or b)",
         "either José or a, together with either José or b"}};
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_policy policy;
        lk_buf words = {0};
        require_ok(parse(&policy, cases[i][0]));
        assert_string_equal(policy.text, cases[i][1]);
        require_ok(lk_policy_words(&words, policy.text, &err));
        assert_string_equal(lk_buf_text(&words), cases[i][2]);
        lk_buf_free(&words);
        lk_policy_free(&policy);
    }
}

static void mistakes_are_named_and_located(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {" \n", "empty"},
        {"ann and", "position 8: expected a name"},
        {"ann and or bob", "position 9: expected a name"},
        {"José bob", "position 6: expected \"and\", \"or\" or the end, but found \"bob\""},
        {"ann && bob", "as words"},
        {"ann, bob", "A threshold is written"},
        {"(ann or bob", "position 12: expected \"and\", \"or\" or a closing bracket"},
        {"ann)", "closes no bracket"},
        {"ann and\r\n  2 of (a b)", "(line 2, column 11): expected a comma"},
        {"2 of a, b", "position 6: expected a list in brackets"},
        {"two of (a, b)", "in digits"},
        {"-1 of (a, b)", "in digits"},
        {"2 of (a, b,)", "position 12"},
        {"a or \"b c", "position 6: this quotation mark"},
        {"x and 3 of (a, b)", "position 7: the threshold is impossible"},
        {"18446744073709551617 of (a, b)", "impossible"},
        {"0 of (a, b)", "threshold of 0"},
        {"2 of (a, b, a)", "position 13: \"a\" is named twice"},
        {"a or b or (a)", "twice"},
        {"Jose\u0301 and José", "twice"},
        {"a or (a and b)", "\"b\" can never matter"},
        {"ann and Ann", "letter case"},
        {"a or ../b", "position 6: \"../b\" cannot be"}};
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_policy policy;
        assert_error(parse(&policy, cases[i][0]), &err, LK_E_POLICY, cases[i][1]);
        assert_null(policy.text);
    }
    lk_policy policy;
    assert_error(lk_policy_parse(&policy, "a\0 or b", 7, &err), &err, LK_E_POLICY, "U+0000");
}

static void holder_lists_are_read_as_typed(void **state)
{
    (void)state;
    static const char *const good[] = {"a,Bo Li,c", " a , Bo  Li ; c, ", "a\r\nBo Li\r\n\r\nc\r\n",
                                       "\ufeff\"a\",\n\"Bo Li\"\nc", "\ta,\t\"Bo Li\"\t\tc"};
    static const char *const bad[][2] = {
        {"", "empty"},           {"a,,b", "position 3: a name is missing"},
        {"a b c", "or several"}, {"a, b and c", "\"b and c\" one holder"},
        {"a,b,a", "twice"},      {"a,A", "letter case"},
        {"a", "impossible"},     {"a,b) or (c", "one holder"},
        {"a,(b)", "'('"},        {"a,or", "keyword"}};
    lk_policy policy;
    for (size_t i = 0; i < LK_COUNT(good); i++) {
        require_ok(lk_policy_from_threshold(&policy, 2, good[i], strlen(good[i]), &err));
        assert_string_equal(policy.text, "2 of (a, \"Bo Li\", c)");
        lk_policy_free(&policy);
    }
    for (size_t i = 0; i < LK_COUNT(bad); i++) {
        assert_error(lk_policy_from_threshold(&policy, 2, bad[i][0], strlen(bad[i][0]), &err), &err,
                     LK_E_POLICY, bad[i][1]);
    }
    lk_buf many = {0};
    for (size_t i = 0; i <= LK_MAX_HOLDERS; i++) {
        lk_buf_printf(&many, "h%zu,", i);
    }
    assert_error(lk_policy_from_threshold(&policy, 2, lk_buf_text(&many), many.length, &err), &err,
                 LK_E_LIMIT, "255");
    lk_buf_free(&many);
}

static void large_legal_policies_are_accepted(void **state)
{
    (void)state;
    static const size_t thresholds[][3] = {{7, 12, 924},    {3, 45, 990}, {2, 255, 255},
                                           {255, 255, 255}, {1, 255, 1},  {44, 45, 990}};
    lk_buf text = {0};
    for (size_t i = 0; i < LK_COUNT(thresholds); i++) {
        policy_text_threshold(&text, thresholds[i][0], thresholds[i][1], "h");
        assert_clauses(&text, thresholds[i][2]);
    }
    /* The first half alone has 167,960 clauses. */
    policy_text_threshold(&text, 10, 20, "h");
    lk_buf_add_text(&text, " and ");
    policy_text_threshold(&text, 19, 20, "h");
    assert_clauses(&text, 190);
    /* 2-of-45 as its 990 pairs, out of order: the plain product has 2^990 clauses. */
    for (size_t i = 0, pairs = 0; i < 45 * 45; i++) {
        const size_t cell = i * 1013 % (45 * 45);
        if (cell / 45 < cell % 45) {
            lk_buf_printf(&text, "%s(h%zu and h%zu)", pairs++ > 0 ? " or " : "", cell / 45,
                          cell % 45);
        }
    }
    assert_clauses(&text, 45);
    for (size_t i = 0; i < LK_MAX_PARTS; i++) {
        lk_buf_printf(&text, "%s(a%zu or b%zu)", i > 0 ? " and " : "", i / 40, i % 40);
    }
    assert_clauses(&text, LK_MAX_PARTS);
}

static void add_nested(lk_buf *text, size_t depth)
{
    for (size_t i = 0; i < depth; i++) {
        lk_buf_printf(text, "a%zu or b%zu and (", i, i);
    }
    lk_buf_add_text(text, "y or z");
    for (size_t i = 0; i < depth; i++) {
        lk_buf_add_text(text, ")");
    }
}

static void each_limit_is_named(void **state)
{
    (void)state;
    lk_buf text = {0};
    add_nested(&text, LK_MAX_NESTING);
    assert_clauses(&text, LK_MAX_NESTING + 1);
    add_nested(&text, LK_MAX_NESTING + 1);
    assert_past_limit(&text, "limit of 32");
    policy_text_threshold(&text, 1, 256, "h");
    assert_past_limit(&text, "limit of 255");
    policy_text_threshold(&text, 3, 46, "h");
    assert_committees(&text);
    policy_text_threshold(&text, 128, 255, "h");
    assert_committees(&text);
    policy_text_pairs(&text, 40, "and", "or");
    lk_buf_add_text(&text, "or (a0 and b0)");
    assert_committees(&text);
    lk_rng rng;
    lk_rng_from_seed(&rng, 2);
    policy_text_tangle(&text, &rng, 255, 1000, "and", "or");
    assert_committees(&text);
    lk_buf_printf(&text, "%*s", LK_MAX_POLICY_TEXT + 1, "a");
    assert_past_limit(&text, "64 KiB");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_policies_match_their_evaluator),
        cmocka_unit_test(text_is_made_canonical_and_put_in_words),
        cmocka_unit_test(mistakes_are_named_and_located),
        cmocka_unit_test(holder_lists_are_read_as_typed),
        cmocka_unit_test(large_legal_policies_are_accepted),
        cmocka_unit_test(each_limit_is_named),
    };
    return run_unit(tests, NULL);
}
