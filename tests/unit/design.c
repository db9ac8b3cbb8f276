/* The squares, symmetries and critical sets that the dealer picks. */
#include <sodium.h>

#include "core/base/memory.h"
#include "tests/support/dealt.h"
#include "tests/support/notation.h"
#include "tests/support/sat.h"
#include "tests/support/unit.h"

#define BANK "director and (ann or cat) and (bob or dan)"
#define THREE_OF_FIVE "3 of (a, b, c, d, e)"

static lk_rng rng;

static int reseed(void **state)
{
    (void)state;
    lk_rng_from_seed(&rng, 5);
    return 0;
}

static bool is_critical(const lk_design *design, size_t *count)
{
    lk_entry *entries = design_entries(design, count);
    for (size_t i = 0; i < *count; i++) {
        assert_true(lk_square_has(&design->square, entries[i]));
    }
    sat_encoding encoding;
    sat_encode(&encoding, &design->description.theta);
    const bool critical = sat_is_critical(&encoding, entries, *count);
    sat_free(&encoding);
    lk_free(entries);
    return critical;
}

static void assert_room_for_substitutes(const lk_description *description)
{
    for (size_t part = 0; part < description->access.part_count; part++) {
        const size_t holders = lk_bits_count(description->access.parts[part].bits, LK_HOLDER_WORDS);
        assert_in_range(lk_part_capacity(&description->shapes[part]), holders + 2,
                        3 * LK_MAX_ORDER);
    }
}

static void dealt_sets_are_critical_and_all_kinds_occur(void **state)
{
    (void)state;
    const char *const policies[] = {BANK, THREE_OF_FIVE, "a", "2 of (a, b, c, d, e, f, g, h)"};
    for (size_t i = 0; i < LK_COUNT(policies); i++) {
        bool seen[4] = {false};
        for (size_t round = 0; round < 15; round++) {
            lk_design design;
            require_ok(design_for(&design, policies[i], NULL, &rng, NULL));
            seen[lk_theta_kind_of(&design.description.theta)] = true;
            assert_in_range(design.square.order, 11, 40);
            assert_room_for_substitutes(&design.description);
            assert_true(is_critical(&design, &(size_t){0}));
            lk_design_free(&design);
        }
        assert_true(seen[LK_KIND_ISOTOPISM] && seen[LK_KIND_TYPE_I] && seen[LK_KIND_TYPE_II]);
    }
}

static void the_sat_check_can_fail(void **state)
{
    (void)state;
    const lk_theta theta = theta_from(BANK_THETA, 5);
    lk_entry entries[4];
    entries_from(entries, "144,425,443,111");
    sat_encoding encoding;
    sat_encode(&encoding, &theta);
    for (size_t count = 2; count <= 4; count++) {
        assert_int_equal(sat_is_critical(&encoding, entries, count), count == 3);
    }
    sat_free(&encoding);
}

static void spare_orbits_go_to_the_highest_level(void **state)
{
    (void)state;
    lk_design design;
    require_ok(design_for(&design, "(ann or cat) and director and (bob or dan)",
                          &(lk_design_options){.order = 20}, &rng, NULL));
    const lk_access *access = &design.description.access;
    for (size_t part = 0; part < 3; part++) {
        const bool directors =
            lk_bits_has(access->parts[part].bits, lk_access_find(access, "director"));
        assert_int_equal(design.description.shapes[part].orbit_count > 1, directors);
    }
    lk_design_free(&design);
}

static void single_entry_deals_have_one_orbit_a_clause(void **state)
{
    (void)state;
    const char *const policies[] = {"a",
                                    "a and b",
                                    "a and b and c",
                                    "a or b",
                                    "a or b or c or d",
                                    BANK,
                                    THREE_OF_FIVE,
                                    "d and 1 of (a, b, c, e, f)"};
    for (size_t i = 0; i < 4 * LK_COUNT(policies); i++) {
        lk_design design;
        require_ok(design_for(&design, policies[i / 4], &(lk_design_options){.single_entry = true},
                              &rng, NULL));
        size_t count = 0;
        assert_true(is_critical(&design, &count));
        assert_int_equal(count, design.description.access.part_count);
        assert_room_for_substitutes(&design.description);
        lk_design_free(&design);
    }
}

static void the_operator_can_fix_the_order_the_kind_or_theta(void **state)
{
    (void)state;
    lk_design design;
    for (size_t order = 4; order <= 40; order++) {
        require_ok(design_for(&design, BANK, &(lk_design_options){.order = order}, &rng, NULL));
        assert_int_equal(design.square.order, order);
        lk_design_free(&design);
    }
    for (lk_theta_kind kind = LK_KIND_ISOTOPISM; kind <= LK_KIND_TYPE_II; kind++) {
        require_ok(design_for(&design, "4 of (a, b, c, d, e, f, g, h)",
                              &(lk_design_options){.kind = kind}, &rng, NULL));
        assert_int_equal(lk_theta_kind_of(&design.description.theta), kind);
        lk_design_free(&design);
    }
    const lk_theta theta = theta_from("(Id;((2354),(1243),(1243)))", 5);
    require_ok(design_for(&design, BANK, &(lk_design_options){.theta = &theta}, &rng, NULL));
    assert_true(lk_theta_equal(&design.description.theta, &theta));
    assert_true(is_critical(&design, &(size_t){0}));
    assert_room_for_substitutes(&design.description);
    lk_design_free(&design);
}

static void options_that_cannot_be_met_are_explained(void **state)
{
    (void)state;
    const lk_theta no_square = theta_from("(Id;((12),Id,Id))", 5);
    const lk_theta short_orbits = theta_from(BANK_THETA, 5);
    const lk_theta few_orbits = theta_from("(Id;(Id,(12345),(12345)))", 5);
    const struct {
        lk_design_options options;
        lk_status status;
        const char *words;
    } cases[] = {
        {{.theta = &no_square}, LK_E_NO_SQUARE, "no Latin square of order 5"},
        {{.theta = &short_orbits}, LK_E_NO_FIT, "no orbit of this theta is longer than 2"},
        {{.theta = &few_orbits}, LK_E_NO_FIT, "the critical sets found have 4 to 4"},
        {{.order = 5}, LK_E_NO_FIT, "a square of this order cannot fit"},
        {{.order = 513}, LK_E_LIMIT, "1 to 512"},
        {{.theta = &few_orbits, .order = 6}, LK_E_USAGE, "of order 5, not 6"},
        {{.theta = &few_orbits, .kind = LK_KIND_TYPE_I}, LK_E_USAGE, "isotopism, not type-i"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_design design;
        lk_error err;
        assert_error(design_for(&design, THREE_OF_FIVE, &cases[i].options, &rng, &err), &err,
                     cases[i].status, cases[i].words);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup(dealt_sets_are_critical_and_all_kinds_occur, reseed),
        cmocka_unit_test(the_sat_check_can_fail),
        cmocka_unit_test_setup(spare_orbits_go_to_the_highest_level, reseed),
        cmocka_unit_test_setup(single_entry_deals_have_one_orbit_a_clause, reseed),
        cmocka_unit_test_setup(the_operator_can_fix_the_order_the_kind_or_theta, reseed),
        cmocka_unit_test_setup(options_that_cannot_be_met_are_explained, reseed),
    };
    return sodium_init() < 0 || run_unit(tests, NULL) != 0;
}
