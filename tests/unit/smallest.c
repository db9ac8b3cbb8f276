/* The search for scs against the plain search and CaDiCaL. */
#include "tests/support/unit.h"

#include "core/base/memory.h"
#include "core/study/main_classes.h"
#include "core/study/smallest/hitting.h"
#include "host/startup.h"
#include "tests/support/notation.h"
#include "tests/support/plain_smallest.h"
#include "tests/support/sat.h"

#define TRIVIAL "(Id;(Id,Id,Id))"
#define CYCLIC_7 "1234567/2345671/3456712/4567123/5671234/6712345/7123456"

static lk_smallest smallest_of(const lk_square *square, bool symmetric, size_t threads)
{
    LK_AUTO(lk_elements) elements = {0};
    require_ok(lk_elements_if_listable(&elements, square, NULL));
    const lk_census_options options = {.symmetries = symmetric ? &elements : NULL,
                                       .threads = threads};
    lk_smallest found;
    require_ok(lk_smallest_find(&found, square, &options, NULL));
    assert_int_equal(found.at_least, found.at_most);
    return found;
}

static void assert_example_critical(const lk_square *square, const lk_smallest *found)
{
    const lk_theta trivial = theta_from(TRIVIAL, square->order);
    sat_encoding encoding;
    lk_entry entries[LK_BOARD_CELLS];
    sat_encode(&encoding, &trivial);
    assert_int_equal(lk_cell_count(found->example), found->at_most);
    lk_smallest_example(entries, found, square);
    assert_true(sat_is_critical(&encoding, entries, found->at_most));
    sat_free(&encoding);
}

static void agrees_with_the_plain_search_up_to_order_6(void **state)
{
    (void)state;
    for (size_t order = 1; order <= 6; order++) {
        LK_AUTO(lk_square_list) list = {0};
        require_ok(lk_main_classes(&list, order, NULL));
        for (size_t i = 0; i < list.count; i += order < 6 ? 1 : 5) {
            const lk_square *square = &list.squares[i];
            const lk_smallest found = smallest_of(square, true, 1);
            assert_example_critical(square, &found);
            assert_int_equal(smallest_of(square, false, 1).at_most, found.at_most);
            assert_true(plain_has_critical_set(square, found.at_most));
            assert_true(order == 1 || !plain_has_critical_set(square, found.at_most - 1));
        }
    }
}

/* Whatever the list lacks must come from the square itself. */
static void a_short_list_of_trades_changes_no_answer(void **state)
{
    (void)state;
    LK_AUTO(lk_square) square = square_from(SQUARE_5_2);
    const size_t scs = smallest_of(&square, true, 1).at_most;
    lk_board board;
    lk_board_init(&board, &square);
    LK_AUTO_FREE uint64_t *trades = NULL;
    LK_AUTO_FREE uint64_t *room = NULL;
    size_t count = 0;
    require_ok(lk_board_small_trades(&trades, &count, &board, LK_BOARD_CELLS, NULL));
    require_ok(LK_NEW(room, (scs + 2) * count, NULL));
    const lk_census_options options = {0};
    LK_AUTO(lk_workers) workers;
    lk_workers_init(&workers, &options, false);
    for (size_t listed = 0; listed <= count; listed = 3 * listed + 1) {
        for (size_t size = scs - 1; size <= scs + 1; size++) {
            uint64_t set = 0;
            const lk_branch all = {.allowed = board.cells, .left = size};
            assert_int_equal(lk_hitting_set_find(&set, &board, &(lk_trade_list){trades, listed},
                                                 all, room, &workers),
                             size >= scs);
            assert_true(lk_cell_count(set) <= size);
        }
    }
}

static void the_cyclic_square_of_order_7_needs_12_on_any_number_of_threads(void **state)
{
    (void)state;
    LK_AUTO(lk_square) square = square_from(CYCLIC_7);
    const lk_smallest found = smallest_of(&square, true, 1);
    assert_int_equal(found.at_most, 12);
    assert_example_critical(&square, &found);
    assert_int_equal(smallest_of(&square, true, 4).example, found.example);
}

static bool stop(lk_census_stage stage, uint64_t done, uint64_t total, void *context)
{
    (void)stage, (void)done, (void)total, (void)context;
    return false;
}

static void a_search_cut_short_gives_true_bounds(void **state)
{
    (void)state;
    LK_AUTO(lk_square) square = square_from(CYCLIC_7);
    lk_smallest found;
    lk_error err;
    lk_census_options options = {.threads = 4, .steps = 100000};
    assert_error(lk_smallest_find(&found, &square, &options, &err), &err, LK_E_UNDECIDED,
                 "more than 100000 steps");
    assert_in_range(found.at_least, 1, 11);
    assert_example_critical(&square, &found);
    options = (lk_census_options){.threads = 4, .watch = stop};
    assert_error(lk_smallest_find(&found, &square, &options, &err), &err, LK_E_CANCELLED,
                 "stopped");
    assert_int_equal(found.at_least, 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_the_plain_search_up_to_order_6),
        cmocka_unit_test(a_short_list_of_trades_changes_no_answer),
        cmocka_unit_test(the_cyclic_square_of_order_7_needs_12_on_any_number_of_threads),
        cmocka_unit_test(a_search_cut_short_gives_true_bounds),
    };
    return lk_startup(0, NULL, NULL) != LK_OK || run_unit(tests, NULL) != 0;
}
