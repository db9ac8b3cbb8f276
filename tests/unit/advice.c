/* Advice against a search of all coalitions, on random structures with slots or committees. */
#include "lib/advice.h"
#include "core/base/random.h"
#include "tests/support/random_committees.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

enum {
    HOLDERS = 6,
    PARTS = 5,
    EVERYONE = (1 << HOLDERS) - 1
};

static bool allows(const lk_access *access, uint64_t holders)
{
    return lk_access_allows(access, &(lk_holder_set){{holders}});
}

static void check_advice(const lk_access *access, uint64_t present, uint64_t away)
{
    const lk_part_set have = lk_access_parts_of(access, &(lk_holder_set){{present}});
    const lk_advice advice = lk_advice_for(access, &have, &(lk_holder_set){{away}});
    const uint64_t example = advice.example.bits[0];
    const uint64_t helpers = advice.helpers.bits[0];
    const bool open = !allows(access, present) && allows(access, present | (EVERYONE & ~away));
    assert_int_equal(example != 0, open);
    assert_int_equal((example & ~helpers) | (helpers & (present | away)), 0);
    for (uint64_t more = 1; open && more <= EVERYONE; more++) {
        const bool enough = allows(access, present | more);
        if (__builtin_popcountll(more) == 1) {
            assert_int_equal((advice.completers.bits[0] & more) != 0, enough && !(more & away));
        }
        if (enough && (more & away) == 0) {
            assert_true(allows(access, present | (more & helpers)));
        }
        if ((more & ~example) == 0) {
            assert_int_equal(enough, more == example);
        }
        if (advice.any_will_do && (more & ~helpers) == 0 &&
            __builtin_popcountll(more) == __builtin_popcountll(example)) {
            assert_true(enough);
        }
    }
}

static void advice_is_true_for_every_coalition(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    for (size_t round = 0; round < 200; round++) {
        lk_access access;
        require_ok(lk_access_init(&access, HOLDERS, PARTS, 1 + round % 4, NULL));
        for (size_t i = 0; i < PARTS; i++) {
            access.parts[i].bits[0] = lk_rng_below(&rng, EVERYONE);
            access.parts[i].bits[0] &= lk_rng_below(&rng, EVERYONE);
            lk_bits_add(access.parts[i].bits, lk_rng_below(&rng, HOLDERS));
        }
        for (size_t i = 0; i < access.slot_count; i++) {
            access.slots[i].bits[0] = 1 + lk_rng_below(&rng, (1 << PARTS) - 1);
        }
        for (uint64_t present = 0; present <= EVERYONE; present++) {
            check_advice(&access, present, round % 3 == 0 ? lk_rng_below(&rng, EVERYONE) : 0);
        }
        lk_access_free(&access);
    }
}

static void advice_is_true_for_committees(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 2);
    for (uint32_t round = 0; round < 500; round++) {
        LK_AUTO(lk_access) access = {0};
        random_committees_draw(&access, &rng, HOLDERS, 2 + round % 5);
        for (uint64_t present = 0; present <= EVERYONE; present++) {
            check_advice(&access, present, round % 3 == 0 ? lk_rng_below(&rng, EVERYONE) : 0);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(advice_is_true_for_every_coalition),
        cmocka_unit_test(advice_is_true_for_committees),
    };
    return run_unit(tests, start_up);
}
