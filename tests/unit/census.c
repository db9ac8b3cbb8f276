/* The census against the paper's figures, the plain method and a plain subset search. */
#include "tests/support/unit.h"

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "core/engine/critical.h"
#include "core/engine/generate.h"
#include "core/study/find.h"
#include "core/study/forced.h"
#include "host/startup.h"
#include "tests/support/figures.h"
#include "tests/support/notation.h"
#include "tests/support/plain_census.h"
#include "tests/support/sat.h"

typedef struct {
    const json_t *figures;
    lk_square square;
    lk_theta theta;
    lk_orbits orbits;
} paper_class;

static lk_census census_of(const lk_square *square, const lk_theta *theta, size_t threads)
{
    lk_elements elements;
    lk_census census;
    require_ok(lk_elements_if_listable(&elements, square, NULL));
    const lk_census_options options = {.symmetries = &elements, .threads = threads};
    require_ok(lk_census_take(&census, square, theta, &options, NULL));
    lk_elements_free(&elements);
    return census;
}

static void assert_critical(const lk_square *square, const lk_theta *theta, const lk_entry *entries,
                            size_t count)
{
    lk_criticality answer = LK_NOT_UNIQUE;
    size_t spare = 0;
    uint64_t steps = LK_DEFAULT_STEPS;
    for (size_t i = 0; i < count; i++) {
        assert_true(lk_square_has(square, entries[i]));
    }
    require_ok(lk_critical_check(&answer, &spare, theta, entries, count, &steps, NULL));
    assert_int_equal(answer, LK_CRITICAL);
}

static void assert_examples_critical(const lk_square *square, const lk_theta *theta,
                                     const lk_census *census)
{
    for (size_t size = census->smallest; size <= census->largest; size++) {
        lk_entry entries[LK_MAX_CENSUS_ORBITS];
        if (census->counts[size] > 0) {
            assert_int_equal(__builtin_popcountll(census->examples[size]), size);
            lk_census_example(entries, census, size);
            assert_critical(square, theta, entries, size);
        }
    }
}

/* Runs `check` on the paper's classes with at most that many orbits; returns how many. */
static size_t for_classes(size_t most_orbits, void (*check)(const paper_class *, lk_rng *))
{
    lk_rng rng;
    lk_rng_from_seed(&rng, most_orbits);
    size_t checked = 0;
    for (size_t i = 0; i < json_array_size(figures("classes")); i++) {
        paper_class class = {.figures = json_array_get(figures("classes"), i)};
        class.square = figure_square(json_string_value(json_object_get(class.figures, "square")));
        class.theta = theta_from(json_string_value(json_object_get(class.figures, "theta")),
                                 class.square.order);
        require_ok(lk_orbits_of(&class.orbits, &class.square, &class.theta, NULL));
        if (class.orbits.count <= most_orbits) {
            check(&class, &rng);
            checked++;
        }
        lk_orbits_free(&class.orbits);
        lk_square_free(&class.square);
    }
    return checked;
}

static void check_figures(const paper_class *class, lk_rng *rng)
{
    (void)rng;
    const lk_census census = census_of(&class->square, &class->theta, 2);
    assert_true(figure_sizes_match(class->figures, census.counts));
    assert_int_equal(census.orbit_count, figure_number(class->figures, "orbits"));
    assert_int_equal(census.smallest, figure_number(class->figures, "scs"));
    assert_int_equal(census.largest, figure_number(class->figures, "lcs"));
    assert_examples_critical(&class->square, &class->theta, &census);
    const json_t *examples = json_object_get(class->figures, "examples");
    for (size_t i = 0; i < json_array_size(examples); i++) {
        const json_t *example = json_array_get(examples, i);
        lk_entry entries[LK_MAX_CENSUS_ORBITS];
        for (size_t at = 0; at < 3 * json_array_size(example); at++) {
            const json_t *value = json_array_get(json_array_get(example, at / 3), at % 3);
            entries[at / 3].at[at % 3] = (uint16_t)(json_integer_value(value) - 1);
        }
        assert_critical(&class->square, &class->theta, entries, json_array_size(example));
    }
}

static void computes_every_class_and_example_of_the_paper(void **state)
{
    (void)state;
    assert_int_equal(for_classes(36, check_figures), json_array_size(figures("classes")));
}

static void check_plain_method(const paper_class *class, lk_rng *rng)
{
    (void)rng;
    const size_t squares = figure_number(class->figures, "squares_with_theta");
    const bool trivial = lk_theta_is_trivial(&class->theta);
    if (trivial || squares < 30000) {
        const plain_result plain = plain_census(&class->square, &class->theta);
        assert_true(figure_sizes_match(class->figures, plain.counts));
        assert_true(trivial || plain.squares == squares);
    }
}

static void the_plain_method_gives_the_figures_too(void **state)
{
    (void)state;
    assert_true(for_classes(25, check_plain_method) > 150);
}

/* Algorithm 1, with the engine deciding each subset of orbits. It also checks result 4. */
static void check_subset_search(const paper_class *class, lk_rng *rng)
{
    (void)rng;
    const size_t count = class->orbits.count;
    uint64_t counts[LK_MAX_CENSUS_ORBITS + 1] = {0};
    bool *unique = lk_alloc((size_t)1 << count, sizeof *unique);
    require(unique != NULL);
    for (size_t set = 0; set < (size_t)1 << count; set++) {
        lk_entry entries[LK_MAX_CENSUS_ORBITS];
        size_t size = 0;
        bool has_forced = true;
        for (size_t i = 0; i < count; i++) {
            if (set >> i & 1U) {
                entries[size++] = class->orbits.orbits[i].first;
                unique[set] |= unique[set ^ (size_t)1 << i];
            } else {
                has_forced &= !lk_orbit_is_forced(&class->theta, &class->orbits.orbits[i]);
            }
        }
        if (!unique[set]) {
            lk_completion found;
            require_ok(lk_complete(&found, &class->theta, entries, size, NULL, NULL));
            lk_square_free(&found.square);
            unique[set] = found.verdict == LK_UNIQUE;
            counts[size] += unique[set];
        }
        assert_true(has_forced || !unique[set]);
    }
    lk_free(unique);
    const lk_census census = census_of(&class->square, &class->theta, 1);
    assert_memory_equal(counts, census.counts, sizeof counts);
}

static void agrees_with_a_plain_subset_search(void **state)
{
    (void)state;
    assert_true(for_classes(12, check_subset_search) > 100);
}

/* Result 2, with and without the symmetry of Apar(L). */
static void check_paratopism(const paper_class *class, lk_rng *rng)
{
    lk_theta phi;
    lk_theta theta;
    lk_square image;
    lk_orbits orbits;
    lk_theta_random(&phi, class->square.order, rng);
    lk_theta_conjugate(&theta, &class->theta, &phi);
    require_ok(lk_theta_image(&image, &phi, &class->square, NULL));
    lk_census census = census_of(&image, &theta, 1);
    assert_true(figure_sizes_match(class->figures, census.counts));
    require_ok(lk_census_take(&census, &image, &theta, &(lk_census_options){0}, NULL));
    assert_true(figure_sizes_match(class->figures, census.counts));
    require_ok(lk_orbits_of(&orbits, &image, &theta, NULL));
    assert_int_equal(lk_tau(&theta, &orbits), lk_tau(&class->theta, &class->orbits));
    assert_true(lk_tau(&theta, &orbits) <= census.smallest);
    lk_orbits_free(&orbits);
    lk_square_free(&image);
}

static void a_random_paratopism_changes_no_count(void **state)
{
    (void)state;
    assert_true(for_classes(25, check_paratopism) > 150);
}

/* Result 1. */
static void check_powers(const paper_class *class, lk_rng *rng)
{
    const lk_census census = census_of(&class->square, &class->theta, 1);
    lk_entry entries[LK_MAX_CENSUS_ORBITS];
    lk_census_example(entries, &census, census.largest);
    for (size_t i = 0; i < census.largest; i++) {
        entries[i] = lk_theta_apply(&class->theta, entries[i]);
    }
    assert_critical(&class->square, &class->theta, entries, census.largest);
    assert_true(census.largest <= class->orbits.count);

    lk_theta power;
    lk_theta_power(&power, &class->theta, 2 + lk_rng_below(rng, 4));
    if (class->square.order < 6 || !lk_theta_is_trivial(&power)) {
        const lk_census coarser = census_of(&class->square, &power, 1);
        lk_completion found;
        lk_census_example(entries, &coarser, coarser.smallest);
        require_ok(lk_complete(&found, &class->theta, entries, coarser.smallest, NULL, NULL));
        lk_square_free(&found.square);
        assert_int_equal(found.verdict, LK_UNIQUE);
        assert_true(census.smallest <= coarser.smallest);
    }
}

static void powers_of_theta_need_no_smaller_sets(void **state)
{
    (void)state;
    assert_true(for_classes(21, check_powers) > 150);
}

static void check_each_size(const paper_class *class, lk_rng *rng)
{
    const lk_census census = census_of(&class->square, &class->theta, 1);
    for (size_t size = census.smallest; size <= census.largest + 1; size++) {
        lk_entry *entries = NULL;
        size_t count = 0;
        const lk_wanted_set wanted = {.size = size, .rng = rng};
        const lk_status status =
            lk_critical_find(&entries, &count, &class->square, &class->theta, &wanted, NULL);
        assert_int_equal(status, census.counts[size] > 0 ? LK_OK : LK_E_NOT_FOUND);
        if (status == LK_OK) {
            assert_int_equal(count, size);
            assert_critical(&class->square, &class->theta, entries, count);
        }
        lk_free(entries);
    }
}

static void finds_a_set_of_each_size_and_of_no_other(void **state)
{
    (void)state;
    assert_true(for_classes(21, check_each_size) > 150);
}

static void handles_orders_7_and_8(void **state)
{
    (void)state;
    static const struct {
        size_t order;
        const char *theta;
        bool listable;
    } cases[] = {
        {7, "(Id;((123)(456),(123)(456),(123)(456)))", true},
        {7, "((12);((123)(456),(123)(456),(123)(456)))", true},
        {8, "(Id;((1234567),(1234567),(1234567)))", true},
        {8, "(Id;(Id,(12345678),(12345678)))", true},
        {7, "((12);(Id,Id,Id))", false},
        {8, "(Id;(Id,(12)(34)(56)(78),(12)(34)(56)(78)))", false},
    };
    lk_rng rng;
    lk_rng_from_seed(&rng, 78);
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        const lk_theta theta = theta_from(cases[i].theta, cases[i].order);
        lk_square square;
        uint64_t steps = LK_DEFAULT_STEPS;
        require_ok(lk_generate(&square, &theta, &rng, &steps, NULL));
        const lk_census census = census_of(&square, &theta, 3);
        if (cases[i].listable) {
            const plain_result plain = plain_census(&square, &theta);
            assert_memory_equal(plain.counts, census.counts, sizeof plain.counts);
        }
        sat_encoding encoding;
        lk_entry entries[LK_MAX_CENSUS_ORBITS];
        sat_encode(&encoding, &theta);
        lk_census_example(entries, &census, census.smallest);
        assert_true(sat_is_critical(&encoding, entries, census.smallest));
        sat_free(&encoding);
        assert_examples_critical(&square, &theta, &census);
        lk_square_free(&square);
    }
}

static bool stop_at_stage(lk_census_stage stage, uint64_t done, uint64_t total, void *context)
{
    return stage != *(const lk_census_stage *)context || done > total;
}

static void threads_change_nothing_and_all_of_them_stop(void **state)
{
    (void)state;
    lk_square square = square_from(SQUARE_5_2);
    lk_theta theta;
    lk_theta_identity(&theta, 5);
    const lk_census alone = census_of(&square, &theta, 1);
    lk_census census = census_of(&square, &theta, 7);
    assert_memory_equal(alone.counts, census.counts, sizeof census.counts);
    assert_memory_equal(alone.examples, census.examples, sizeof census.examples);

    lk_error err;
    lk_census_options options = {.threads = 4, .steps = 1000};
    assert_error(lk_census_take(&census, &square, &theta, &options, &err), &err, LK_E_UNDECIDED,
                 "more than 1000 steps");
    for (lk_census_stage stage = LK_STAGE_TRADES; stage <= LK_STAGE_COUNTING; stage++) {
        options = (lk_census_options){.threads = 4, .watch = stop_at_stage, .context = &stage};
        assert_int_equal(lk_census_take(&census, &square, &theta, &options, &err), LK_E_CANCELLED);
    }
    lk_square_free(&square);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(computes_every_class_and_example_of_the_paper),
        cmocka_unit_test(the_plain_method_gives_the_figures_too),
        cmocka_unit_test(agrees_with_a_plain_subset_search),
        cmocka_unit_test(a_random_paratopism_changes_no_count),
        cmocka_unit_test(powers_of_theta_need_no_smaller_sets),
        cmocka_unit_test(finds_a_set_of_each_size_and_of_no_other),
        cmocka_unit_test(handles_orders_7_and_8),
        cmocka_unit_test(threads_change_nothing_and_all_of_them_stop),
    };
    return lk_startup(0, NULL, NULL) != LK_OK || run_unit(tests, NULL) != 0;
}
