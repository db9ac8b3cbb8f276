#include "tests/support/unit.h"

#include <math.h>

#include "core/base/memory.h"
#include "core/hierarchy/levels.h"
#include "core/hierarchy/model.h"
#include "tests/support/policy_text.h"
#include "tests/support/random_committees.h"
#include "tests/support/random_policy.h"

enum {
    MOST = 10, /* holders, where every coalition is tried */
    ALL = 1 << MOST
};

static lk_error err;

typedef struct {
    bool allowed[ALL];
    bool minimal[ALL];
    size_t minimal_count;
    size_t swings[MOST];
    size_t all_swings;
    size_t fewest_blockers;
} enumeration;

static void enumerate(enumeration *truth, const lk_access *access)
{
    const size_t n = access->holder_count;
    *truth = (enumeration){.fewest_blockers = n + 1};
    for (uint32_t set = 0; set < 1U << n; set++) {
        truth->minimal[set] = truth->allowed[set] =
            lk_access_allows(access, &(lk_holder_set){{set}});
        const size_t absent = n - (size_t)__builtin_popcount(set);
        if (!truth->allowed[set] && absent < truth->fewest_blockers) {
            truth->fewest_blockers = absent;
        }
        for (size_t holder = 0; holder < n && truth->allowed[set]; holder++) {
            if ((set >> holder & 1U) != 0) {
                const bool swings = !truth->allowed[set ^ 1U << holder];
                truth->swings[holder] += swings;
                truth->all_swings += swings;
                truth->minimal[set] = truth->minimal[set] && swings;
            }
        }
        truth->minimal_count += truth->minimal[set];
    }
}

static void check_holder(const lk_hierarchy *found, const lk_access *access,
                         const enumeration *truth, size_t holder)
{
    const lk_standing *standing = &found->holders[holder];
    const uint32_t everyone = (1U << access->holder_count) - 1;
    const lk_part_set parts = lk_access_parts_of(access, &(lk_holder_set){{1U << holder}});
    bool stronger[ALL] = {0};
    uint32_t level = 1;
    for (size_t other = 0; other < access->holder_count; other++) {
        level += truth->swings[other] > truth->swings[holder] && !stronger[truth->swings[other]];
        stronger[truth->swings[other]] = true;
        const uint64_t theirs = lk_access_parts_of(access, &(lk_holder_set){{1U << other}}).bits[0];
        const bool covers = other != holder && parts.bits[0] != 0 && (parts.bits[0] & ~theirs) == 0;
        if (access->part_count <= 64) {
            require(lk_bits_has(standing->substitutes.bits, other) ==
                    (covers && theirs == parts.bits[0]));
            require(lk_bits_has(standing->stand_ins.bits, other) ==
                    (covers && theirs != parts.bits[0]));
        }
    }
    assert_int_equal(standing->level, level);
    require(
        standing->power ==
        (truth->all_swings > 0 ? (double)truth->swings[holder] / (double)truth->all_swings : 0));
    require(standing->indispensable ==
            (truth->allowed[everyone] && !truth->allowed[everyone ^ 1U << holder]));
}

/* The routes that only tangled structures take must agree as well. */
static void check_fallbacks(const lk_hierarchy *found, const lk_access *access)
{
    lk_standing holders[MOST] = {0};
    lk_model model;
    lk_model_init(&model, access, holders);
    lk_hierarchy searched = {0};
    require_ok(lk_model_tolerance(&searched, &model, NULL, &err));
    require(searched.tolerates_exact && searched.tolerates == found->tolerates);
    lk_drawing drawing;
    lk_family family;
    require_ok(lk_model_draw(&drawing, &model, LK_DRAW_COALITIONS, &err));
    require_ok(lk_diagram_list(&family, &drawing.diagram, drawing.root, 0, &err));
    require(family.total == found->coalition_total);
    lk_free(family.sets);
    lk_diagram_free(&drawing.diagram);
}

static void check_against_enumeration(const lk_access *access, size_t limit)
{
    enumeration truth;
    enumerate(&truth, access);
    lk_hierarchy found;
    uint32_t levels[MOST];
    require_ok(lk_hierarchy_of(&found, access, limit, &err));
    require_ok(lk_levels(levels, access, &err));
    require(found.power_exact && found.tolerates_exact && found.coalitions_counted);
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        check_holder(&found, access, &truth, holder);
        assert_int_equal(levels[holder], found.holders[holder].level);
    }
    require(found.recoverable == (truth.fewest_blockers > 0));
    assert_int_equal(found.tolerates + found.recoverable, truth.fewest_blockers);
    require(found.coalition_total == (double)truth.minimal_count);
    require(found.cut_short == (truth.minimal_count > limit));
    assert_int_equal(found.coalition_count, found.cut_short ? limit : truth.minimal_count);
    int largest = 0;
    for (size_t i = 0; i < found.coalition_count; i++) {
        const uint64_t set = found.coalitions[i].bits[0];
        require(truth.minimal[set] && __builtin_popcountll(set) >= largest);
        truth.minimal[set] = false;
        largest = __builtin_popcountll(set);
    }
    for (uint32_t set = 0; set < ALL; set++) {
        require(!truth.minimal[set] || __builtin_popcount(set) >= largest);
    }
    check_fallbacks(&found, access);
    lk_hierarchy_free(&found);
}

static void random_policies_match_enumeration(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 3);
    for (size_t round = 0; round < 1000; round++) {
        random_policy drawn;
        random_policy_make(&drawn, &rng, 1 + round % MOST);
        lk_policy policy;
        require_ok(lk_policy_parse(&policy, drawn.text, strlen(drawn.text), &err));
        check_against_enumeration(&policy.access, round % 3 == 0 ? 4 : ALL);
        lk_policy_free(&policy);
    }
}

/* A part may have no holder, and a holder no part, as after revocations. */
static void draw_access(lk_access *access, lk_rng *rng, uint32_t holders, uint32_t parts,
                        size_t slots, size_t slot_size)
{
    require_ok(lk_access_init(access, holders, parts, slots, &err));
    for (size_t part = 0; part < parts; part++) {
        for (uint32_t left = (lk_rng_below(rng, 8) + 2) / 3; left > 0; left--) {
            lk_bits_add(access->parts[part].bits, lk_rng_below(rng, holders));
        }
    }
    for (size_t i = 0; i < slots * slot_size; i++) {
        lk_bits_add(access->slots[i / slot_size].bits, lk_rng_below(rng, parts));
    }
}

static void random_layouts_match_enumeration(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 4);
    for (uint32_t round = 0; round < 2000; round++) {
        lk_access access;
        draw_access(&access, &rng, 1 + round % MOST, 1 + round % 17, 1 + round % 13, 1 + round % 7);
        check_against_enumeration(&access, round % 3 == 0 ? 2 : ALL);
        lk_access_free(&access);
    }
}

static void random_committees_match_enumeration(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 7);
    for (uint32_t round = 0; round < 1000; round++) {
        LK_AUTO(lk_access) access = {0};
        random_committees_draw(&access, &rng, 1 + round % (MOST - 1), 2 + round % 5);
        check_against_enumeration(&access, round % 3 == 0 ? 2 : ALL);
    }
}

static lk_hierarchy hierarchy_of(lk_buf *text)
{
    lk_policy policy;
    lk_hierarchy found;
    require_ok(policy_text_parse(&policy, text, &err));
    require_ok(lk_hierarchy_of(&found, &policy.access, 100, &err));
    lk_policy_free(&policy);
    return found;
}

static void assert_equals(lk_buf *text, size_t tolerates, double coalitions)
{
    lk_hierarchy found = hierarchy_of(text);
    require(found.power_exact && found.coalitions_counted && found.coalition_total == coalitions);
    assert_int_equal(found.tolerates, tolerates);
    for (size_t holder = 0; holder < found.holder_count; holder++) {
        assert_int_equal(found.holders[holder].level, 1);
        require(fabs(found.holders[holder].power * (double)found.holder_count - 1) < 1e-12);
    }
    lk_hierarchy_free(&found);
}

static void large_policies_are_counted_exactly(void **state)
{
    (void)state;
    static const size_t thresholds[][3] = {
        {2, 255, 32385}, {3, 45, 14190}, {7, 12, 792}, {255, 255, 1}, {1, 255, 255}};
    lk_buf text = {0};
    for (size_t i = 0; i < LK_COUNT(thresholds); i++) {
        policy_text_threshold(&text, thresholds[i][0], thresholds[i][1], "h");
        assert_equals(&text, thresholds[i][1] - thresholds[i][0], (double)thresholds[i][2]);
    }
    policy_text_pairs(&text, 127, "or", "and");
    assert_equals(&text, 1, 0x1p127);
    for (size_t group = 0; group < 3; group++) {
        lk_buf_add_text(&text, group == 0 ? "2 of (" : ", ");
        policy_text_threshold(&text, 2, 18, (const char[]){(char)('a' + group), 0});
    }
    lk_buf_add_text(&text, ")");
    assert_equals(&text, 33, 3 * 153 * 153);
}

static void a_large_class_costs_no_more_than_one_holder(void **state)
{
    (void)state;
    lk_buf text = {0};
    policy_text_threshold(&text, 1, 210, "a");
    lk_buf_add_text(&text, " or ");
    policy_text_threshold(&text, 3, 45, "b");
    lk_hierarchy found = hierarchy_of(&text);
    require(found.power_exact && found.coalition_total == 210 + 14190);
    assert_int_equal(lk_bits_count(found.holders[0].substitutes.bits, LK_HOLDER_WORDS), 209);
    assert_int_equal(lk_bits_count(found.holders[254].stand_ins.bits, LK_HOLDER_WORDS), 210);
    lk_hierarchy_free(&found);
}

/* Each a has two swings more than each b, in 3^99: no double can tell. The order is bad too. */
static void the_least_difference_in_power_makes_a_level(void **state)
{
    (void)state;
    lk_buf text = {0};
    policy_text_threshold(&text, 1, 100, "a");
    lk_buf_add_text(&text, " and ");
    policy_text_pairs(&text, 100, "or", "and");
    lk_hierarchy found = hierarchy_of(&text);
    require(found.power_exact && found.coalition_total == 0x1p100);
    for (size_t holder = 0; holder < 200; holder++) {
        assert_int_equal(found.holders[holder].level, 1 + holder / 100);
    }
    lk_hierarchy_free(&found);
}

static void past_the_budget_the_answer_says_so(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 5);
    lk_buf text = {0};
    lk_buf_add_text(&text, "boss and ");
    policy_text_tangle(&text, &rng, 240, 900, "or", "and");
    lk_policy policy;
    lk_hierarchy found;
    require_ok(policy_text_parse(&policy, &text, &err));
    require_ok(lk_hierarchy_of(&found, &policy.access, 20, &err));
    require(!found.power_exact && !found.coalitions_counted && found.cut_short);
    require(found.tolerates_exact && found.tolerates == 0 && found.holders[0].indispensable);
    assert_int_equal(found.holders[0].level, 1);
    assert_int_equal(found.coalition_count, 20);
    for (size_t i = 0; i < found.coalition_count; i++) {
        require(lk_access_allows(&policy.access, &found.coalitions[i]));
        LK_EACH (holder, found.coalitions[i]) {
            lk_holder_set fewer = found.coalitions[i];
            lk_bits_remove(fewer.bits, holder);
            require(!lk_access_allows(&policy.access, &fewer));
        }
    }
    lk_hierarchy_free(&found);
    lk_policy_free(&policy);
}

/* Slots of 2 parts make recovery the common case, and slots of 9 the rare one. Then committees. */
static void estimates_come_near_the_exact_power(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 6);
    for (size_t round = 0; round < 5; round++) {
        lk_access access;
        lk_hierarchy exact;
        if (round < 2) {
            draw_access(&access, &rng, 20, 30, 40, round == 0 ? 2 : 9);
        } else {
            random_committees_draw(&access, &rng, 20, 8);
        }
        require_ok(lk_hierarchy_of(&exact, &access, 0, &err));
        lk_standing holders[20] = {0};
        lk_model model;
        bool is_exact = true;
        lk_model_init(&model, &access, holders);
        require_ok(lk_model_power(&model, NULL, &is_exact, &err));
        require(exact.power_exact && !is_exact);
        for (size_t holder = 0; holder < 20; holder++) {
            require(fabs(holders[holder].power - exact.holders[holder].power) < 0.01);
        }
        lk_hierarchy_free(&exact);
        lk_access_free(&access);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_policies_match_enumeration),
        cmocka_unit_test(random_layouts_match_enumeration),
        cmocka_unit_test(random_committees_match_enumeration),
        cmocka_unit_test(large_policies_are_counted_exactly),
        cmocka_unit_test(a_large_class_costs_no_more_than_one_holder),
        cmocka_unit_test(the_least_difference_in_power_makes_a_level),
        cmocka_unit_test(past_the_budget_the_answer_says_so),
        cmocka_unit_test(estimates_come_near_the_exact_power),
    };
    return run_unit(tests, NULL);
}
