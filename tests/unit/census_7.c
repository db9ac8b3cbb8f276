/* A small part of what `make census` checks, and the generator of its squares. */
#include "tests/support/unit.h"

#include "core/base/memory.h"
#include "core/study/main_classes.h"
#include "tests/support/census_file.h"
#include "tests/support/notation.h"
#include "tests/support/plain_census.h"

/* The numbers of classes and of squares are from B. D. McKay's lists of Latin squares. */
static void the_main_classes_hold_every_square_once(void **state)
{
    (void)state;
    static const size_t classes[] = {1, 1, 1, 2, 2, 12, 147};
    static const uint64_t squares[] = {1, 2, 12, 576, 161280, 812851200, 61479419904000};
    uint64_t factorial = 1;
    for (size_t n = 1; n <= LK_MAX_CLASSES_ORDER; n++) {
        LK_AUTO(lk_square_list) list = {0};
        assert_int_equal(lk_main_classes(&list, n, NULL), LK_OK);
        factorial *= n;
        uint64_t sum = 0;
        size_t symmetric = 0;
        for (size_t i = 0; i < list.count; i++) {
            LK_AUTO(lk_group) apar = {0};
            assert_int_equal(lk_apar_of(&apar, &list.squares[i], NULL), LK_OK);
            sum += 6 * factorial * factorial * factorial / apar.order;
            symmetric += apar.order > 1;
        }
        assert_int_equal(list.count, classes[n - 1]);
        assert_int_equal(sum, squares[n - 1]);
        assert_int_equal(symmetric, n == 7 ? 103 : list.count);
    }
    LK_AUTO(lk_square_list) list = {0};
    assert_int_equal(lk_main_classes(&list, LK_MAX_CLASSES_ORDER + 1, NULL), LK_E_LIMIT);
}

/* The plain method needs seconds for a Θ of order 2, so the sample has none. */
static void a_sample_of_the_file_is_right(void **state)
{
    (void)state;
    size_t count = 0;
    LK_AUTO_FREE census_row *rows = census_rows(&count);
    lk_rng rng;
    lk_rng_from_seed(&rng, 7);
    for (size_t checked = 0; checked < 4;) {
        const census_row *row = &rows[lk_rng_below(&rng, (uint32_t)count)];
        if (lk_theta_order(&row->theta) > 2) {
            LK_AUTO(lk_square) square = square_from(row->rows);
            const plain_result plain = plain_census(&square, &row->theta);
            assert_memory_equal(plain.counts, row->counts, sizeof plain.counts);
            assert_int_equal(census_row_critical_examples(row), census_row_sizes(row));
            checked++;
        }
    }
}

static void a_wrong_example_is_noticed(void **state)
{
    (void)state;
    size_t count = 0;
    LK_AUTO_FREE census_row *rows = census_rows(&count);
    size_t size = 2;
    while (rows->counts[size] == 0) {
        size++;
    }
    rows->examples[size][0] = rows->examples[size][1];
    assert_int_equal(census_row_critical_examples(rows), census_row_sizes(rows) - 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_main_classes_hold_every_square_once),
        cmocka_unit_test(a_sample_of_the_file_is_right),
        cmocka_unit_test(a_wrong_example_is_noticed),
    };
    return run_unit(tests, NULL);
}
