/* Sealing and recovery, below the tokens. */
#include <sodium.h>

#include "core/base/memory.h"
#include "core/engine/complete.h"
#include "tests/support/dealt.h"
#include "tests/support/notation.h"
#include "tests/support/random_policy.h"
#include "tests/support/unit.h"

static const char secret[] = "exact\0bytes\x80\0\n";
static dealt deal;

static void deal_policy(const char *policy, lk_rng *rng)
{
    require_ok(design_for(&deal.design, policy, NULL, rng, NULL));
    dealt_seal(&deal, secret, sizeof secret);
}

/* Both the square and the keys must agree with the policy, each on its own. */
static void check_coalition(uint64_t present, bool allowed)
{
    lk_buf recovered = {0};
    assert_int_equal(dealt_recover(&recovered, &deal, present), allowed ? LK_OK : LK_E_NOT_ENOUGH);
    assert_int_equal(recovered.length, allowed ? sizeof secret : 0);
    assert_memory_equal(lk_buf_text(&recovered), secret, recovered.length);
    lk_buf_free(&recovered);

    size_t count = 0;
    lk_entry *entries = dealt_entries(&deal, present, &count);
    lk_completion found;
    require_ok(lk_complete(&found, &deal.design.description.theta, entries, count, NULL, NULL));
    assert_int_equal(found.verdict, allowed ? LK_UNIQUE : LK_MULTIPLE);
    lk_square_free(&found.square);
    lk_free(entries);
}

static void assert_no_entry_is_dealt_twice(void)
{
    size_t count = 0;
    lk_entry *entries = dealt_entries(&deal, UINT64_MAX, &count);
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < i; j++) {
            assert_false(lk_entry_equal(entries[i], entries[j]));
        }
    }
    lk_free(entries);
}

static void every_coalition_recovers_exactly_when_the_policy_allows(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 6);
    for (size_t round = 0; round < 120; round++) {
        random_policy policy;
        random_policy_make(&policy, &rng, 7);
        deal_policy(policy.text, &rng);
        assert_no_entry_is_dealt_twice();
        for (uint32_t present = 0; present < 1U << policy.holder_count; present++) {
            check_coalition(present, random_policy_allows(&policy, present));
        }
        dealt_free(&deal);
    }
}

typedef struct {
    lk_part_key keys[3]; /* the missing one is a guess */
    size_t true_squares;
    size_t opened;
} guesser;

static bool try_completion(const lk_square *square, void *context)
{
    guesser *coalition = context;
    coalition->true_squares +=
        memcmp(square->cells, deal.design.square.cells, 2 * lk_square_size(square)) == 0;
    lk_buf recovered = {0};
    coalition->opened +=
        lk_unseal(&recovered, &deal.sealed, 0, square, coalition->keys, NULL) == LK_OK;
    lk_buf_free(&recovered);
    return true;
}

static void listing_every_completion_opens_nothing_without_the_part_key(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 7);
    deal_policy("director and (ann or cat) and (bob or dan)", &rng);
    const uint64_t present = 0x7; /* director, ann and cat */
    size_t count = 0;
    lk_entry *entries = dealt_entries(&deal, present, &count);
    const size_t missing = deal.holdings[3].items[0].part;

    /* The second pass has the missing key, and shows that the key alone made the difference. */
    for (size_t with_key = 0; with_key <= 1; with_key++) {
        guesser coalition = {0};
        memcpy(coalition.keys, deal.sealing.keys, sizeof coalition.keys);
        coalition.keys[missing].bytes[0] ^= with_key ? 0 : 1;
        const lk_search search = {.count = true, .visit = try_completion, .context = &coalition};
        lk_completion found;
        require_ok(
            lk_complete(&found, &deal.design.description.theta, entries, count, &search, NULL));
        assert_true(found.exhausted);
        assert_in_range(found.count, 2, 10000);
        assert_int_equal(coalition.true_squares, 1);
        assert_int_equal(coalition.opened, with_key);
        lk_square_free(&found.square);
    }
    lk_free(entries);
    dealt_free(&deal);
}

static void assert_each_flip_is_refused(uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        lk_buf recovered = {0};
        bytes[i] ^= 1;
        assert_int_equal(dealt_recover(&recovered, &deal, 0x3), LK_E_SHARE);
        assert_int_equal(recovered.length, 0);
        bytes[i] ^= 1;
    }
}

static void any_altered_input_gives_an_error(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 8);
    deal_policy("ann and bob", &rng);
    lk_holding *holding = &deal.holdings[1].items[0];
    assert_each_flip_is_refused(deal.sealing.sealed.data, deal.sealing.sealed.length);
    assert_each_flip_is_refused(deal.sealing.wraps[0].bytes, LK_WRAP_BYTES);
    assert_each_flip_is_refused(holding->key.bytes, LK_KEY_BYTES);
    assert_each_flip_is_refused((uint8_t *)&holding->entries[0].at[LK_SYMBOL], sizeof(uint16_t));
    assert_each_flip_is_refused((uint8_t *)deal.design.description.access.holders[0].text, 3);
    check_coalition(0x3, true);
    dealt_free(&deal);
}

static void padding_hides_the_length_and_keeps_the_bytes(void **state)
{
    (void)state;
    static uint8_t bytes[LK_MAX_SECRET + 1] = {0x80};
    static const size_t sizes[][2] = {{1, 128},     {127, 128},    {128, 256},    {4095, 4096},
                                      {4096, 8192}, {9000, 12288}, {65536, 69632}};
    lk_rng rng;
    lk_rng_from_seed(&rng, 9);
    for (size_t i = 0; i < LK_COUNT(sizes); i++) {
        require_ok(design_for(&deal.design, "a", NULL, &rng, NULL));
        dealt_seal(&deal, bytes, sizes[i][0]);
        assert_int_equal(deal.sealing.sealed.length, sizes[i][1] + 48);
        lk_buf recovered = {0};
        require_ok(dealt_recover(&recovered, &deal, 1));
        assert_int_equal(recovered.length, sizes[i][0]);
        assert_memory_equal(recovered.data, bytes, recovered.length);
        lk_buf_free(&recovered);
        lk_sealing refused;
        assert_int_equal(lk_seal(&refused, &deal.design, bytes, bytes, i % 2 * sizeof bytes, NULL),
                         LK_E_LIMIT);
        dealt_free(&deal);
    }
}

static void a_substitute_needs_one_holding_until_the_orbit_is_used_up(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 10);
    deal_policy("ann or cat", &rng);
    const lk_description *description = &deal.design.description;
    const lk_holding *ann = &deal.holdings[0].items[0];
    const lk_holding *cat = &deal.holdings[1].items[0];
    const uint32_t capacity = lk_part_capacity(&description->shapes[0]);
    lk_holding eve;
    for (uint32_t offset = 0; offset < capacity; offset++) {
        require_ok(lk_holding_substitute(&eve, cat, description, offset, NULL));
        assert_int_equal(lk_entry_equal(eve.entries[0], ann->entries[0]), offset == 0);
        assert_int_equal(lk_entry_equal(eve.entries[0], cat->entries[0]), offset == 1);
        lk_buf recovered = {0};
        require_ok(lk_recover(&recovered, &deal.sealed, (const lk_holding *[]){&eve}, NULL));
        assert_memory_equal(recovered.data, secret, sizeof secret);
        lk_buf_free(&recovered);
        lk_free(eve.entries);
    }
    lk_error err;
    assert_error(lk_holding_substitute(&eve, cat, description, capacity, &err), &err,
                 LK_E_ORBIT_USED_UP, "rotate");
    dealt_free(&deal);
}

/* `holders` ends with NULL. */
static lk_status design_layout(const char *square, const char *theta, const char *const *holders,
                               lk_error *err)
{
    lk_layout layout = {.square = square_from(square)};
    layout.theta = theta_from(theta, layout.square.order);
    layout.holders = lk_alloc(8, sizeof *layout.holders);
    require(layout.holders != NULL);
    for (; holders[layout.holder_count] != NULL; layout.holder_count++) {
        struct lk_layout_holder *holder = &layout.holders[layout.holder_count];
        holder->name.text[0] = (char)('a' + layout.holder_count);
        holder->entries = lk_alloc(36, sizeof *holder->entries);
        holder->entry_count = entries_from(holder->entries, holders[layout.holder_count]);
    }
    const lk_status status = lk_design_from_layout(&deal.design, &layout, err);
    lk_layout_free(&layout);
    return status;
}

static void all_31_coalitions_of_the_bank(void **state)
{
    (void)state;
    const char *const holders[] = {"144", "425", "443", "554", "531", NULL};
    require_ok(design_layout(SQUARE_5_2, BANK_THETA, holders, NULL));
    dealt_seal(&deal, secret, sizeof secret);
    for (size_t i = 0; i < 5; i++) {
        lk_entry given;
        entries_from(&given, holders[i]);
        assert_true(lk_entry_equal(deal.holdings[i].items[0].entries[0], given));
    }
    for (uint64_t present = 1; present < 32; present++) {
        check_coalition(present, (present & 0x1) && (present & 0xA) && (present & 0x14));
    }
    dealt_free(&deal);
}

static void a_layout_has_a_slot_for_every_critical_set_in_it(void **state)
{
    (void)state;
    /* With this Θ, {223} and {122, 212} are critical sets of different sizes. */
    const char *const holders[] = {"223", "122", "212,313", "111", NULL};
    require_ok(design_layout("123/231/312", "(Id;((23),(23),(23)))", holders, NULL));
    assert_int_equal(deal.design.description.access.slot_count, 2);
    dealt_seal(&deal, secret, sizeof secret);
    for (uint64_t present = 1; present < 16; present++) {
        check_coalition(present, (present & 0x1) || (present & 0x6) == 0x6);
    }
    dealt_free(&deal);
}

static void bad_layouts_are_refused_with_the_cause(void **state)
{
    (void)state;
    static const struct {
        const char *square, *theta, *holders[4], *words;
    } cases[] = {
        {"123/231/311", "(Id;(Id,Id,Id))", {"111"}, "not Latin"},
        {SQUARE_6_1, BANK_THETA, {"111"}, "not an autoparatopism"},
        {SQUARE_5_2, BANK_THETA, {"144", "425,442"}, "entry number 2 of b is not in the square"},
        {SQUARE_5_2, BANK_THETA, {"144", "911"}, "entry number 1 of b is not in the square"},
        {SQUARE_5_2, BANK_THETA, {"144", ""}, "b has no entries"},
        {SQUARE_5_2, BANK_THETA, {"144", "425", "554"}, "nobody could recover"},
        {SQUARE_5_2, BANK_THETA, {NULL}, "no holders"},
        {"1", "(Id;(Id,Id,Id))", {"111"}, "needs no share"},
    };
    lk_error err;
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        assert_error(design_layout(cases[i].square, cases[i].theta, cases[i].holders, &err), &err,
                     LK_E_LAYOUT, cases[i].words);
    }
    const char *const everything[] = {"111,122,133,144,155,212,221,234,245,253,313,324,335,341,352",
                                      "414,425,432,443,451,515,523,531,542,554", NULL};
    assert_error(design_layout(SQUARE_5_2, "(Id;(Id,Id,Id))", everything, &err), &err, LK_E_LIMIT,
                 "more than 4096 critical sets");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_coalition_recovers_exactly_when_the_policy_allows),
        cmocka_unit_test(listing_every_completion_opens_nothing_without_the_part_key),
        cmocka_unit_test(any_altered_input_gives_an_error),
        cmocka_unit_test(padding_hides_the_length_and_keeps_the_bytes),
        cmocka_unit_test(a_substitute_needs_one_holding_until_the_orbit_is_used_up),
        cmocka_unit_test(all_31_coalitions_of_the_bank),
        cmocka_unit_test(a_layout_has_a_slot_for_every_critical_set_in_it),
        cmocka_unit_test(bad_layouts_are_refused_with_the_cause),
    };
    return sodium_init() < 0 || run_unit(tests, NULL) != 0;
}
