#include <sodium.h>

#include "core/base/bits.h"
#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical.h"
#include "core/engine/critical_within.h"
#include "core/engine/generate.h"
#include "core/latin/orbits.h"
#include "tests/support/notation.h"
#include "tests/support/sat.h"
#include "tests/support/unit.h"

static uint64_t count_of(const lk_theta *theta, const lk_entry *entries, size_t count)
{
    lk_completion found;
    require_ok(lk_complete(&found, theta, entries, count, &(lk_search){.count = true}, NULL));
    assert_true(found.exhausted);
    assert_int_equal(found.verdict, found.count < 2 ? found.count : LK_MULTIPLE);
    if (found.count > 0) {
        require_ok(lk_square_check(&found.square, true, NULL));
        assert_true(lk_theta_preserves(theta, &found.square));
        for (size_t i = 0; i < count; i++) {
            assert_true(lk_square_has(&found.square, entries[i]));
        }
    }
    lk_square_free(&found.square);
    return found.count;
}

static lk_criticality judge(const lk_theta *theta, const char *text, size_t *spare)
{
    lk_entry entries[9];
    const size_t count = entries_from(entries, text);
    lk_criticality answer = LK_CRITICAL;
    uint64_t steps = LK_DEFAULT_STEPS;
    require_ok(lk_critical_check(&answer, spare, theta, entries, count, &steps, NULL));
    return answer;
}

static void counts_the_latin_squares_up_to_order_5(void **state)
{
    (void)state;
    const uint64_t known[] = {1, 2, 12, 576, 161280};
    for (uint16_t n = 1; n <= 5; n++) {
        lk_theta identity;
        lk_theta_identity(&identity, n);
        assert_int_equal(count_of(&identity, NULL, 0), known[n - 1]);
    }
}

static void agrees_with_the_papers_worked_examples(void **state)
{
    (void)state;
    static const struct {
        const char *square, *theta, *critical;
        uint64_t order, orbits, squares; /* 0 where the paper gives none */
    } cases[] = {
        {"132/213/321", "((12);(Id,(123),(12)))", "111", 6, 2, 2},
        {"1342/2134/4213/3421", "((12);(Id,(1234),(12)(34)))", "111,123", 8, 2, 8},
        {SQUARE_6_1, "((12);((45),(12)(3465),(12)(3465)))", "111,133,144,341", 0, 0, 0},
        {SQUARE_6_1, "((12);((12)(3465),(36),(12)(3465)))", "111,133,144,341,531", 0, 0, 0},
        {SQUARE_5_1, "(Id;((2354),(1243),(1243)))", "223,245,251", 0, 0, 32},
        {SQUARE_5_2, BANK_THETA, "144,425,443", 0, 0, 256},
        {SQUARE_5_2, BANK_THETA, "144,554,531", 0, 0, 256},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_square square = square_from(cases[i].square);
        const lk_theta theta = theta_from(cases[i].theta, square.order);
        lk_orbits orbits;
        require_ok(lk_orbits_of(&orbits, &square, &theta, NULL));
        assert_true(cases[i].order == 0 || lk_theta_order(&theta) == cases[i].order);
        assert_true(cases[i].orbits == 0 || orbits.count == cases[i].orbits);
        assert_true(cases[i].squares == 0 || count_of(&theta, NULL, 0) == cases[i].squares);
        assert_int_equal(judge(&theta, cases[i].critical, &(size_t){0}), LK_CRITICAL);

        lk_entry entries[9];
        const size_t count = entries_from(entries, cases[i].critical);
        lk_completion found;
        require_ok(lk_complete(&found, &theta, entries, count, NULL, NULL));
        assert_memory_equal(found.square.cells, square.cells, 2 * lk_square_size(&square));
        lk_square_free(&found.square);
        lk_square_free(&square);
        lk_orbits_free(&orbits);
    }
}

static void says_why_a_set_is_not_critical(void **state)
{
    (void)state;
    size_t spare = 0;
    const lk_theta small = theta_from("((12);(Id,(123),(12)))", 3);
    assert_int_equal(judge(&small, "123", &spare), LK_NOT_UNIQUE);
    assert_int_equal(judge(&small, "111,123", &spare), LK_NOT_MINIMAL);
    assert_int_equal(spare, 1);

    const lk_theta bank = theta_from(BANK_THETA, 5);
    lk_entry employees[4];
    assert_int_equal(count_of(&bank, employees, entries_from(employees, "425,443,554,531")), 8);
    assert_int_equal(judge(&bank, "144,425,554", &spare), LK_NOT_UNIQUE);
    assert_int_equal(judge(&bank, "144,425,554,443", &spare), LK_NOT_MINIMAL);
    assert_int_equal(spare, 2);
    assert_int_equal(judge(&bank, "144,145", &spare), LK_NOT_COMPLETABLE);
}

static void a_spent_budget_is_undecided_and_never_a_guess(void **state)
{
    (void)state;
    const lk_theta theta = theta_from(BANK_THETA, 5);
    lk_entry entries[3];
    entries_from(entries, "144,425,443");
    size_t undecided = 0;
    for (size_t count = 2; count <= 3; count++) {
        for (uint64_t steps = 1; steps < 400; steps++) {
            lk_completion found;
            require_ok(
                lk_complete(&found, &theta, entries, count, &(lk_search){.steps = steps}, NULL));
            undecided += found.verdict == LK_UNDECIDED;
            assert_true(found.verdict == LK_UNDECIDED ||
                        found.verdict == (count == 3 ? LK_UNIQUE : LK_MULTIPLE));
            lk_square_free(&found.square);
        }
    }
    assert_in_range(undecided, 2, 700);
    lk_completion found;
    entries[2].at[LK_SYMBOL] = 5;
    assert_int_equal(lk_complete(&found, &theta, entries, 3, NULL, NULL), LK_E_INPUT);
    /* Too open for a table, so an exact search gives up at once where a walk would go on. */
    lk_theta large;
    lk_theta_identity(&large, 130);
    require_ok(lk_complete_exactly(&found, &large, NULL, 0, &(lk_search){0}, NULL));
    assert_int_equal(found.verdict, LK_UNDECIDED);
}

/* A power of a random paratopism: of small order often enough for squares to exist. */
static lk_theta random_theta(lk_rng *rng, uint16_t n)
{
    lk_theta theta;
    lk_theta_random(&theta, n, rng);
    lk_theta_power(&theta, &theta, 1 + lk_rng_below(rng, 6));
    return theta;
}

static void agrees_with_a_sat_solver_on_any_theta(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 2);
    size_t completable[4] = {0};
    for (size_t round = 0; round < 700; round++) {
        const uint16_t n = (uint16_t)(2 + lk_rng_below(&rng, 4));
        const lk_theta theta = random_theta(&rng, n);
        lk_entry entries[3];
        const size_t count = lk_rng_below(&rng, 4);
        for (size_t i = 0; i < 3 * count; i++) {
            entries[i / 3].at[i % 3] = (uint16_t)lk_rng_below(&rng, n);
        }
        sat_encoding encoding;
        sat_encode(&encoding, &theta);
        const uint64_t found = count_of(&theta, entries, count);
        assert_int_equal(sat_count(&encoding, entries, count, 40), found < 40 ? found : 40);
        completable[lk_theta_kind_of(&theta)] += found > 0;

        lk_square square;
        uint64_t steps = LK_DEFAULT_STEPS;
        const lk_status status = lk_generate(&square, &theta, &rng, &steps, NULL);
        assert_int_equal(status, sat_count(&encoding, NULL, 0, 1) ? LK_OK : LK_E_NO_SQUARE);
        if (status == LK_OK) {
            require_ok(lk_square_check(&square, true, NULL));
            assert_true(lk_theta_preserves(&theta, &square));
        }
        lk_square_free(&square);
        sat_free(&encoding);
    }
    for (lk_theta_kind kind = LK_KIND_ISOTOPISM; kind <= LK_KIND_TYPE_II; kind++) {
        assert_in_range(completable[kind], 10, 700);
    }
}

static void finds_two_completions_of_large_open_squares(void **state)
{
    (void)state;
    lk_theta theta;
    lk_theta_identity(&theta, 48);
    for (uint16_t x = 0; x < 48; x++) {
        theta.f[1][x] = theta.f[2][x] = (uint16_t)(x - x % 16 + (x + 1) % 16);
    }
    lk_entry entries[3];
    entries_from(entries, "111,122,259");
    lk_completion found;
    require_ok(lk_complete(&found, &theta, entries, 3, &(lk_search){.steps = 50000000}, NULL));
    require(found.verdict == LK_MULTIPLE);
    require_ok(lk_square_check(&found.square, true, NULL));
    assert_true(lk_theta_preserves(&theta, &found.square));
    assert_true(lk_square_has(&found.square, entries[0]) &&
                lk_square_has(&found.square, entries[2]));
    lk_square_free(&found.square);
}

static void the_generator_reaches_every_square(void **state)
{
    (void)state;
    const lk_theta theta = theta_from("(Id;((2354),(1243),(1243)))", 5);
    lk_rng rng;
    lk_rng_from_seed(&rng, 3);
    uint16_t seen[33][25];
    size_t distinct = 0;
    for (size_t round = 0; round < 600 && distinct < LK_COUNT(seen); round++) {
        lk_square square;
        require_ok(lk_generate(&square, &theta, &rng, &(uint64_t){LK_DEFAULT_STEPS}, NULL));
        memcpy(seen[distinct], square.cells, sizeof seen[0]);
        size_t first = 0;
        while (memcmp(seen[first], square.cells, sizeof seen[0]) != 0) {
            first++;
        }
        distinct += first == distinct;
        lk_square_free(&square);
    }
    assert_int_equal(distinct, 32);
}

static size_t compare_with_all_subsets(const lk_theta *theta, const lk_entry *entries, size_t count)
{
    bool unique[1 << 11];
    size_t critical = 0;
    lk_set_list list;
    require_ok(lk_critical_within(&list, theta, entries, count, 4096, LK_DEFAULT_STEPS, NULL));
    for (uint64_t set = 0; set < UINT64_C(1) << count; set++) {
        lk_entry chosen[11];
        size_t size = 0;
        bool minimal = true;
        for (size_t i = 0; i < count; i++) {
            if (lk_bits_has(&set, i)) {
                chosen[size++] = entries[i];
                minimal = minimal && !unique[set ^ UINT64_C(1) << i];
            }
        }
        unique[set] = !minimal || count_of(theta, chosen, size) == 1;
        size_t listed = 0;
        for (size_t i = 0; i < list.count; i++) {
            listed += list.sets[i] == set;
        }
        assert_int_equal(listed, unique[set] && minimal);
        critical += listed;
    }
    lk_free(list.sets);
    assert_int_equal(lk_critical_within(&list, theta, entries, count, critical - 1, 1 << 30, NULL),
                     LK_E_LIMIT);
    return critical;
}

static void lists_the_critical_sets_within_some_orbits(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 4);
    size_t most = 0;
    for (size_t done = 0; done < 60;) {
        const lk_theta theta = random_theta(&rng, (uint16_t)(3 + lk_rng_below(&rng, 3)));
        lk_square square;
        if (lk_generate(&square, &theta, &rng, &(uint64_t){LK_DEFAULT_STEPS}, NULL) != LK_OK) {
            continue;
        }
        lk_orbits orbits;
        require_ok(lk_orbits_of(&orbits, &square, &theta, NULL));
        lk_rng_shuffle(&rng, orbits.orbits, orbits.count, sizeof *orbits.orbits);
        lk_entry entries[11];
        size_t count = 0;
        for (; count < orbits.count && count < LK_COUNT(entries); count++) {
            entries[count] = orbits.orbits[count].first;
        }
        if (count_of(&theta, entries, count) == 1) {
            const size_t critical = compare_with_all_subsets(&theta, entries, count);
            most = critical > most ? critical : most;
            done++;
        }
        lk_orbits_free(&orbits);
        lk_square_free(&square);
    }
    assert_in_range(most, 20, 4096);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(counts_the_latin_squares_up_to_order_5),
        cmocka_unit_test(agrees_with_the_papers_worked_examples),
        cmocka_unit_test(says_why_a_set_is_not_critical),
        cmocka_unit_test(a_spent_budget_is_undecided_and_never_a_guess),
        cmocka_unit_test(agrees_with_a_sat_solver_on_any_theta),
        cmocka_unit_test(finds_two_completions_of_large_open_squares),
        cmocka_unit_test(the_generator_reaches_every_square),
        cmocka_unit_test(lists_the_critical_sets_within_some_orbits),
    };
    return sodium_init() < 0 || run_unit(tests, NULL) != 0;
}
