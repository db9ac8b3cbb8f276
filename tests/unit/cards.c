/* Cards: every kind of slip, and what a pool makes of them. */
#include "core/base/random.h"
#include "proto/kit/find.h"
#include "proto/paper/symbols.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

#include <stdio.h>

#define TWO_OF_THREE "{'policy':'2 of (ann, bob, cat)','cards':true}"

static lk_rng rng;

static char any_symbol(void)
{
    return LK_SYMBOLS[lk_rng_below(&rng, 32)];
}

static lk_typed_card seeded_card(lk_card *card)
{
    for (size_t i = 0; i < LK_CARD_RANDOM; i++) {
        card->symbols[i] = any_symbol();
    }
    lk_card_set_check(card);
    lk_typed_card typed = {.length = LK_CARD_SYMBOLS};
    memcpy(typed.symbols, card->symbols, LK_CARD_SYMBOLS);
    return typed;
}

/* Spoils so many different places, and returns which. */
static uint64_t spoil(lk_typed_card *typed, size_t wrong, size_t unknown)
{
    uint64_t places = 0;
    while (wrong + unknown > 0) {
        const size_t at = lk_rng_below(&rng, LK_CARD_SYMBOLS);
        const char symbol = (char)(wrong > 0 ? any_symbol() : '?');
        if ((places >> at & 1U) == 0 && symbol != typed->symbols[at]) {
            places |= UINT64_C(1) << at;
            typed->symbols[at] = symbol;
            --*(wrong > 0 ? &wrong : &unknown);
        }
    }
    return places;
}

/* Returns where it was mended. */
static uint64_t mended_to(const lk_card *card, const lk_typed_card *typed)
{
    lk_card_readings readings;
    size_t budget = SIZE_MAX;
    require_ok(lk_card_mend(&readings, typed, &budget, NULL));
    assert_in_range(SIZE_MAX - budget, 1, 1 << 20);
    assert_int_equal(readings.count, 1);
    assert_memory_equal(&readings.items[0].card, card, sizeof *card);
    return readings.items[0].mended;
}

static void wrong_and_unknown_symbols_are_mended_and_located(void **state)
{
    (void)state;
    static const size_t slips[][3] = {{0, 0, 20}, {1, 0, 200}, {2, 0, 20}, {1, 1, 40},
                                      {0, 1, 99}, {0, 2, 99},  {0, 3, 40}, {0, 4, 12}};
    lk_rng_from_seed(&rng, 1);
    for (size_t i = 0; i < LK_COUNT(slips); i++) {
        for (size_t round = 0; round < slips[i][2]; round++) {
            lk_card card;
            lk_typed_card typed = seeded_card(&card);
            const uint64_t places = spoil(&typed, slips[i][0], slips[i][1]);
            assert_int_equal(lk_card_is_exact(&typed), places == 0);
            assert_int_equal(mended_to(&card, &typed), places);
        }
    }
}

static void a_swap_a_drop_or_an_addition_is_mended_at_every_place(void **state)
{
    (void)state;
    lk_rng_from_seed(&rng, 2);
    for (size_t at = 0; at <= LK_CARD_SYMBOLS; at++) {
        lk_card card;
        const lk_typed_card good = seeded_card(&card);
        lk_typed_card typed = good;
        memcpy(typed.symbols + at + 1, good.symbols + at, typed.length++ - at);
        typed.symbols[at] = (char)(at % 8 == 3 ? '?' : any_symbol());
        assert_int_equal(__builtin_popcountll(mended_to(&card, &typed)), 1);
        if (at == LK_CARD_SYMBOLS) {
            break;
        }
        typed = good;
        memcpy(typed.symbols + at, good.symbols + at + 1, --typed.length - at);
        assert_int_equal(__builtin_popcountll(mended_to(&card, &typed)), 1);

        const size_t other = (at + (at % 4 == 0 ? 13 : 1)) % LK_CARD_SYMBOLS;
        typed = good;
        typed.symbols[at] = good.symbols[other];
        typed.symbols[other] = good.symbols[at];
        const uint64_t both = UINT64_C(1) << at | UINT64_C(1) << other;
        assert_int_equal(mended_to(&card, &typed),
                         good.symbols[at] == good.symbols[other] ? 0 : both);
    }
}

static void anything_worse_is_an_error(void **state)
{
    (void)state;
    static const struct {
        size_t wrong, unknown, length;
        const char *words;
    } cases[] = {{3, 0, 40, "more slips"},    {2, 1, 40, "more slips"},   {1, 2, 40, "more slips"},
                 {0, 5, 40, "5 unknown"},     {2, 0, 39, "more slips"},   {1, 0, 41, "more slips"},
                 {0, 0, 38, "38 characters"}, {0, 0, 42, "42 characters"}};
    lk_rng_from_seed(&rng, 3);
    for (size_t i = 0; i < 4 * LK_COUNT(cases); i++) {
        lk_card card;
        lk_typed_card typed = seeded_card(&card);
        spoil(&typed, cases[i / 4].wrong, cases[i / 4].unknown);
        memcpy(typed.symbols + LK_CARD_SYMBOLS, "ZZ", 2);
        typed.length = cases[i / 4].length;
        lk_card_readings readings;
        size_t budget = SIZE_MAX;
        lk_error err;
        assert_error(lk_card_mend(&readings, &typed, &budget, &err), &err, LK_E_SHARE,
                     cases[i / 4].words);
    }
}

static void add_text(lk_pool *pool, const char *text, bool found)
{
    require_ok((found ? lk_pool_add_found : lk_pool_add)(pool, "typed", text, strlen(text), NULL));
}

static lk_typed_card typed_card_of(const lk_deal *deal, const char *holder)
{
    lk_found_card found;
    size_t at = 0;
    while (lk_card_next(&found, file_of(deal, holder), &at) && !found.exact) {
    }
    require(found.exact);
    return found.typed;
}

static void spell(lk_buf *text, const lk_typed_card *typed, size_t group, const char *gap)
{
    for (size_t i = 0; i < typed->length; i++) {
        const char symbol = typed->symbols[i];
        const char *alike = symbol == '0' ? "0Oo" : symbol == '1' ? "Ill" : NULL;
        const int lower = symbol >= 'A' && lk_rng_below(&rng, 2) == 0 ? 'a' - 'A' : 0;
        lk_buf_printf(text, "%s%c", i > 0 && i % group == 0 ? gap : "",
                      alike != NULL ? alike[lk_rng_below(&rng, 3)] : symbol + lower);
    }
}

static void case_spacing_and_surroundings_do_not_matter(void **state)
{
    (void)state;
    static const char *const gaps[] = {" ", "-", "\n", "\r\n> ", "\t", "\xc2\xa0", " – ", ", "};
    static const char *const around[][2] = {
        {"", ""}, {"\n  ", " \n\n"}, {"Card: ", "\n"}, {"Here it is.\n\n```\n", "\n```\nAnn\n"}};
    static const size_t groups[] = {1, 4, 5, 8, 20, 40};
    LK_AUTO(lk_deal) deal = sample_deal(TWO_OF_THREE);
    lk_rng_from_seed(&rng, 4);
    for (size_t i = 0; i < LK_COUNT(gaps) * LK_COUNT(around) * LK_COUNT(groups); i++) {
        const size_t slips = lk_rng_below(&rng, 2);
        lk_typed_card typed = typed_card_of(&deal, "ann");
        spoil(&typed, slips, 0);
        LK_AUTO(lk_buf) text = {0};
        lk_buf_add_text(&text, around[i / 8 % 4][0]);
        spell(&text, &typed, groups[i / 32], gaps[i % 8]);
        lk_buf_add_text(&text, around[i / 8 % 4][1]);
        LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "bob", NULL);
        add_text(pool, lk_buf_text(&text), lk_rng_below(&rng, 2) == 0);
        pool_add(pool, "kit", &deal.kit);
        if (recover_sample(pool, NULL) != LK_OK || lk_pool_verdict(pool)->note_count != slips) {
            fail_msg("not read: %s", lk_buf_text(&text));
        }
    }
}

static void stray_text_neither_gets_notes_nor_uses_up_the_mending(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_deal(TWO_OF_THREE);
    const lk_pool_options dealer = {.sealed = &deal.sealed};
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "bob", &dealer);
    LK_AUTO(lk_buf) text = {0};
    lk_rng_from_seed(&rng, 5);
    for (size_t i = 0; i < 2000; i++) {
        lk_typed_card typed = seeded_card(&(lk_card){0});
        spoil(&typed, 9, 0);
        spell(&text, &typed, i % 2 == 0 ? 5 : 40, " ");
        lk_buf_add_byte(&text, '\n');
    }
    add_text(pool, lk_buf_text(&text), true);
    lk_typed_card typed = typed_card_of(&deal, "ann");
    spoil(&typed, 2, 0);
    lk_buf_truncate(&text, 0);
    spell(&text, &typed, 5, " ");
    add_text(pool, lk_buf_text(&text), true);
    pool_add(pool, "kit", &deal.kit);
    require_ok(recover_sample(pool, NULL));
    assert_int_equal(lk_pool_verdict(pool)->note_count, 1);
}

static void a_pool_stops_mending_but_still_reads_exact_cards(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_deal(TWO_OF_THREE);
    const lk_pool_options dealer = {.sealed = &deal.sealed};
    LK_AUTO_POOL lk_pool *pool = pool_of(&deal, "", &dealer);
    for (size_t i = 0; i < 12; i++) {
        add_text(pool, "Card: ????0 00000 00000 00000 00000 00000 00000 0000Z", false);
    }
    pool_add(pool, "kit", &deal.kit);
    pool_add(pool, "ann", file_of(&deal, "ann"));
    pool_add(pool, "bob", file_of(&deal, "bob"));
    require_ok(recover_sample(pool, NULL));
    require(strstr(lk_pool_verdict(pool)->notes[0].message, "more slips") != NULL);
    require(strstr(lk_pool_verdict(pool)->notes[11].message, "too many others") != NULL);
}

static void kit_cards_and_keys_may_come_in_any_order(void **state)
{
    (void)state;
    lk_age_identity key;
    lk_age_identity_generate(&key);
    char request[200];
    snprintf(request, sizeof request,
             "{'policy':'ann and bob','cards':true,'recipients':{'bob':'%s'}}",
             lk_age_recipient_text(&key.recipient).text);
    LK_AUTO(lk_deal) deal = sample_deal(request);
    assert_int_equal(file_of(&deal, "bob")->length, 0);
    static const char *const orders[] = {"kci", "kic", "cki", "cik", "ikc", "ick"};
    for (size_t i = 0; i < LK_COUNT(orders); i++) {
        lk_age_identities identities = {.items = &key};
        LK_AUTO_POOL lk_pool *pool =
            pool_of(&deal, "", &(lk_pool_options){.identities = &identities});
        for (const char *step = orders[i]; *step != '\0'; step++) {
            if (*step == 'i') {
                identities.count = 1;
            } else {
                pool_add(pool, "file", *step == 'k' ? &deal.kit : file_of(&deal, "ann"));
            }
            assert_int_equal(recover_sample(pool, NULL) == LK_OK, step[1] == '\0');
        }
        assert_int_equal(lk_pool_verdict(pool)->note_count, 0);
    }
}

static void the_self_check_notices_a_missing_entry_or_a_wrong_card(void **state)
{
    (void)state;
    LK_AUTO(lk_deal) deal = sample_deal(TWO_OF_THREE);
    require_ok(lk_kit_check(&deal.kit, deal.shares, 3, NULL));
    LK_AUTO(lk_buf) kit = {0};
    require_ok(lk_kit_write(&kit, &deal.manifest, &deal.sealed, &deal.shares[0].entry, NULL));
    require_ok(lk_kit_check(&kit, deal.shares, 1, NULL));
    assert_int_equal(lk_kit_check(&kit, deal.shares, 2, NULL), LK_E_INTERNAL);
    lk_issued_share swapped = deal.shares[0];
    swapped.text = deal.shares[1].text;
    assert_int_equal(lk_kit_check(&deal.kit, &swapped, 1, NULL), LK_E_INTERNAL);
    const lk_buf unreadable = {.length = LK_MAX_DEAL_BYTES + 1};
    assert_int_equal(lk_kit_check(&unreadable, deal.shares, 1, NULL), LK_E_LIMIT);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(wrong_and_unknown_symbols_are_mended_and_located),
        cmocka_unit_test(a_swap_a_drop_or_an_addition_is_mended_at_every_place),
        cmocka_unit_test(anything_worse_is_an_error),
        cmocka_unit_test(case_spacing_and_surroundings_do_not_matter),
        cmocka_unit_test(stray_text_neither_gets_notes_nor_uses_up_the_mending),
        cmocka_unit_test(a_pool_stops_mending_but_still_reads_exact_cards),
        cmocka_unit_test(kit_cards_and_keys_may_come_in_any_order),
        cmocka_unit_test(the_self_check_notices_a_missing_entry_or_a_wrong_card),
    };
    return run_unit(tests, start_up);
}
