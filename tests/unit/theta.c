#include <sodium.h>

#include "core/latin/orbits.h"
#include "tests/support/notation.h"
#include "tests/support/unit.h"

static void the_action_follows_the_paper(void **state)
{
    (void)state;
    const lk_theta theta = theta_from("((12);(Id,(123),(12)))", 3);
    lk_entry entries[2];
    entries_from(entries, "111,212");
    assert_true(lk_entry_equal(lk_theta_apply(&theta, entries[0]), entries[1]));
    assert_int_equal(lk_theta_order(&theta), 6);

    /* Coordinate 1 of the image comes from coordinate π(1) = 2. */
    const lk_theta rotation = theta_from("((123);(Id,Id,(34)))", 4);
    entries_from(entries, "123,241");
    assert_true(lk_entry_equal(lk_theta_apply(&rotation, entries[0]), entries[1]));
}

static void check_group_laws(const lk_theta *a, const lk_theta *b, lk_entry entry)
{
    lk_theta result;
    lk_theta_multiply(&result, a, b);
    assert_true(lk_entry_equal(lk_theta_apply(&result, entry),
                               lk_theta_apply(a, lk_theta_apply(b, entry))));
    lk_theta_invert(&result, a);
    assert_true(lk_entry_equal(lk_theta_apply(&result, lk_theta_apply(a, entry)), entry));
    lk_theta_power(&result, a, 11);
    assert_true(lk_entry_equal(lk_theta_apply(&result, entry), lk_theta_advance(a, entry, 11)));
    lk_theta_conjugate(&result, a, b);
    assert_true(lk_entry_equal(lk_theta_apply(&result, lk_theta_apply(b, entry)),
                               lk_theta_apply(b, lk_theta_apply(a, entry))));
    uint64_t order = 1;
    for (result = *a; !lk_theta_is_trivial(&result); order++) {
        lk_theta_multiply(&result, &result, a);
    }
    assert_int_equal(lk_theta_order(a), order);
    assert_int_equal(order % lk_theta_orbit_length(a, entry), 0);
}

static void random_paratopisms_obey_the_group_laws_and_print_back(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    uint64_t pairs_of_pi = 0;
    for (size_t round = 0; round < 400; round++) {
        const uint16_t n = (uint16_t)(1 + lk_rng_below(&rng, 12));
        lk_theta a;
        lk_theta b;
        lk_theta_random(&a, n, &rng);
        lk_theta_random(&b, n, &rng);
        const int pi_a = 2 * a.pi[0] + (a.pi[1] > a.pi[2]);
        const int pi_b = 2 * b.pi[0] + (b.pi[1] > b.pi[2]);
        pairs_of_pi |= UINT64_C(1) << (6 * pi_a + pi_b);
        check_group_laws(&a, &b, (lk_entry){{b.f[0][0], b.f[1][0], b.f[2][0]}});

        lk_buf text = {0};
        lk_theta_print(&text, &a);
        b = theta_from(lk_buf_text(&text), n);
        assert_true(lk_theta_equal(&a, &b));
        lk_buf_free(&text);
    }
    assert_int_equal(__builtin_popcountll(pairs_of_pi), 36);
}

static void every_spelling_prints_the_same(void **state)
{
    (void)state;
    const char *const spellings[] = {"((12);(Id,(123),(12)))", "((1 2);(Id,(1 2 3),(1 2)))",
                                     " ( (2,1) ; ( id , (2, 3, 1) , (1 2)(3) ) )\n",
                                     "((21);((),(312),(12)))"};
    for (size_t i = 0; i < LK_COUNT(spellings); i++) {
        const lk_theta theta = theta_from(spellings[i], 0);
        lk_buf text = {0};
        lk_theta_print(&text, &theta);
        assert_int_equal(theta.n, 3);
        assert_string_equal(lk_buf_text(&text), spellings[1]);
        lk_buf_free(&text);
    }
}

static void bad_text_is_located(void **state)
{
    (void)state;
    static const struct {
        const char *text;
        size_t n;
        const char *words;
    } cases[] = {
        {"", 3, "character 1: expected '('"},
        {"((14);(Id,Id,Id))", 5, "character 4: expected a number from 1 to 3"},
        {"(Id;((1 2)(2 3),Id,Id))", 3, "character 12: this number is already"},
        {"(Id;((0 1),Id,Id))", 3, "from 1 to 3"},
        {"(Id;((123),Id,Id))", 11, "with spaces between"},
        {"(Id;((1 99999999999999999999),Id,Id))", 0, "from 1 to 512"},
        {"(Id;(Id,Id))", 3, "expected ','"},
        {"(Id;(Id,Id,Id)) x", 3, "text follows"},
        {"(Id;(Id,Id,Id))", 0, "give the order"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_theta theta;
        lk_error err;
        assert_error(lk_theta_parse(&theta, cases[i].text, cases[i].n, &err), &err, LK_E_USAGE,
                     cases[i].words);
    }
}

static void orbits_need_a_latin_square_and_its_symmetry(void **state)
{
    (void)state;
    static const char *const cases[][2] = {{"123/231/313", "row 3 repeats"},
                                           {"123/231/321", "column 2 repeats"},
                                           {"123/2.1/312", "row 2, column 2 needs"},
                                           {"123/231/314", "row 3, column 3 needs"},
                                           {"123/231/312", "not an autoparatopism"}};
    const lk_theta theta = theta_from("(Id;((12),Id,Id))", 3);
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_square square = square_from(cases[i][0]);
        lk_orbits orbits;
        lk_error err;
        assert_error(lk_orbits_of(&orbits, &square, &theta, &err), &err, LK_E_INPUT, cases[i][1]);
        lk_square_free(&square);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_action_follows_the_paper),
        cmocka_unit_test(random_paratopisms_obey_the_group_laws_and_print_back),
        cmocka_unit_test(every_spelling_prints_the_same),
        cmocka_unit_test(bad_text_is_located),
        cmocka_unit_test(orbits_need_a_latin_square_and_its_symmetry),
    };
    return sodium_init() < 0 || run_unit(tests, NULL) != 0;
}
