/* Groups, main classes, standard types and forced orbits. */
#include "tests/support/unit.h"

#include "core/base/memory.h"
#include "core/study/forced.h"
#include "core/study/standard.h"
#include "host/startup.h"
#include "tests/support/figures.h"
#include "tests/support/notation.h"

/* Checks the square's group against itself, and returns its number of classes. */
static size_t check_group(const lk_square *square, uint64_t *order)
{
    lk_group group;
    lk_elements elements;
    lk_class *classes = NULL;
    size_t count = 0;
    require_ok(lk_apar_of(&group, square, NULL));
    require_ok(lk_elements_list(&elements, &group, NULL));
    require_ok(lk_classes_of(&classes, &count, &group, &elements, NULL));
    uint64_t members[LK_KIND_TYPE_II + 1] = {0};
    for (size_t i = 0; i < count; i++) {
        assert_true(lk_theta_preserves(&classes[i].theta, square));
        assert_int_equal(lk_theta_is_trivial(&classes[i].theta), i == 0);
        assert_int_equal(group.order % classes[i].size, 0);
        members[lk_theta_kind_of(&classes[i].theta)] += classes[i].size;
        members[LK_KIND_ANY] += classes[i].size;
    }
    assert_int_equal(members[LK_KIND_ANY], group.order);
    *order = group.order;
    lk_group_free(&group);
    require_ok(lk_atop_of(&group, square, NULL));
    assert_int_equal(members[LK_KIND_ISOTOPISM], group.order);
    for (size_t i = 0; i < group.generator_count; i++) {
        assert_int_equal(lk_theta_kind_of(&group.generators[i]), LK_KIND_ISOTOPISM);
        assert_true(lk_theta_preserves(&group.generators[i], square));
    }
    lk_free(classes);
    lk_elements_free(&elements);
    lk_group_free(&group);
    return count;
}

static void the_17_groups_have_219_classes(void **state)
{
    (void)state;
    size_t total = 0;
    json_t *squares = figures("squares");
    for (void *at = json_object_iter(squares); at; at = json_object_iter_next(squares, at)) {
        lk_square square = figure_square(json_object_iter_key(at));
        uint64_t order = 0;
        const size_t count = check_group(&square, &order);
        const json_t *known = json_object_get(figures("groups"), json_object_iter_key(at));
        if (known != NULL) {
            assert_int_equal(order, figure_number(known, "order"));
            assert_int_equal(count, figure_number(known, "classes"));
        }
        total += count;
        lk_square_free(&square);
    }
    assert_int_equal(total, 219);
}

/* The table of an abelian group G has 6 |G|² |Aut G| autoparatopisms. */
static void group_tables_have_the_known_orders(void **state)
{
    (void)state;
    static const uint64_t cases[][2] = {{1, 1},      {2, 1},        {4, 6},           {8, 168},
                                        {16, 20160}, {32, 9999360}, {64, 20158709760}};
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        const size_t n = cases[i][0];
        lk_square square;
        lk_group group;
        lk_elements elements;
        require_ok(lk_square_init(&square, n, NULL));
        for (size_t cell = 0; cell < n * n; cell++) {
            square.cells[cell] = (uint16_t)((cell / n) ^ (cell % n));
        }
        require_ok(lk_apar_of(&group, &square, NULL));
        assert_int_equal(group.order, 6 * n * n * cases[i][1]);
        assert_int_equal(lk_elements_list(&elements, &group, NULL), n <= 8 ? LK_OK : LK_E_LIMIT);
        lk_elements_free(&elements);
        lk_group_free(&group);
        lk_square_free(&square);
    }
}

static void tells_main_classes_apart_and_gives_the_paratopism(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 17);
    json_t *squares = figures("squares");
    for (void *a = json_object_iter(squares); a; a = json_object_iter_next(squares, a)) {
        for (void *b = a; b; b = json_object_iter_next(squares, b)) {
            lk_square from = figure_square(json_object_iter_key(a));
            lk_square other = figure_square(json_object_iter_key(b));
            lk_square to;
            lk_theta phi;
            bool same = false;
            lk_theta_random(&phi, other.order, &rng);
            require_ok(lk_theta_image(&to, &phi, &other, NULL));
            lk_square_free(&other);
            require_ok(lk_same_main_class(&same, &phi, &from, &to, NULL));
            assert_int_equal(same, a == b);
            if (same) {
                require_ok(lk_theta_image(&other, &phi, &from, NULL));
                assert_memory_equal(other.cells, to.cells, lk_square_size(&to) * sizeof *to.cells);
            }
            lk_square_free(&from);
            lk_square_free(&other);
            lk_square_free(&to);
        }
    }
}

/* Result 3. */
static void every_paratopism_has_a_conjugate_of_standard_type(void **state)
{
    (void)state;
    static const uint8_t pis[][3] = {{0, 1, 2}, {1, 0, 2}, {1, 2, 0}};
    lk_rng rng;
    lk_rng_from_seed(&rng, 3);
    for (size_t round = 0; round < 600; round++) {
        const uint16_t n = (uint16_t)(1 + lk_rng_below(&rng, 12));
        lk_theta theta;
        lk_theta standard;
        lk_theta phi;
        lk_theta identity;
        lk_theta_identity(&identity, n);
        lk_theta_random(&theta, n, &rng);
        const size_t trivial_maps = lk_theta_kind_of(&theta) - LK_KIND_ISOTOPISM;
        lk_theta_standardise(&standard, &phi, &theta);
        assert_memory_equal(standard.pi, pis[trivial_maps], 3);
        for (size_t i = 0; i < trivial_maps; i++) {
            assert_memory_equal(standard.f[i], identity.f[i], n * sizeof standard.f[i][0]);
        }
        lk_theta_conjugate(&theta, &theta, &phi);
        assert_true(lk_theta_equal(&theta, &standard));
        lk_theta_standardise(&standard, &phi, &theta);
        assert_true(lk_theta_is_trivial(&phi));
    }
}

static void gives_the_papers_cycle_structure_and_tau(void **state)
{
    (void)state;
    static const struct {
        const char *theta, *structure;
        size_t tau;
    } cases[] = {
        {"((12);((45),(12)(3465),(12)(3465)))", "(1^6, 2^3, 4 2)", 1},
        {"((12);((12)(3465),(36),(12)(3465)))", "(1^6, 2^3, 4 2)", 3},
        {"(Id;(Id,(12)(35)(46),(12)(35)(46)))", "(1^6, 2^3, 2^3)", 0},
    };
    lk_square square = square_from(SQUARE_6_1);
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        const lk_theta theta = theta_from(cases[i].theta, 6);
        lk_orbits orbits;
        lk_buf structure = {0};
        require_ok(lk_orbits_of(&orbits, &square, &theta, NULL));
        assert_int_equal(lk_tau(&theta, &orbits), cases[i].tau);
        lk_cycle_structure_print(&structure, &theta);
        assert_string_equal(lk_buf_text(&structure), cases[i].structure);
        lk_buf_free(&structure);
        lk_orbits_free(&orbits);
    }
    lk_square_free(&square);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_17_groups_have_219_classes),
        cmocka_unit_test(group_tables_have_the_known_orders),
        cmocka_unit_test(tells_main_classes_apart_and_gives_the_paratopism),
        cmocka_unit_test(every_paratopism_has_a_conjugate_of_standard_type),
        cmocka_unit_test(gives_the_papers_cycle_structure_and_tau),
    };
    return lk_startup(0, NULL, NULL) != LK_OK || run_unit(tests, NULL) != 0;
}
