/* Weights and committees, from a policy's text to the secret. */
#include "tests/support/unit.h"

#include <sodium.h>

#include "core/base/memory.h"
#include "core/policy/policy.h"
#include "core/scheme/committee.h"
#include "core/scheme/seal_keys.h"
#include "proto/share/gate.h"
#include "tests/support/dealt.h"

enum {
    NAMES = 6,
    COALITIONS = 1 << NAMES
};

static const char secret[] = "a root key";
static lk_error err;

static void deal_access(dealt *deal, const lk_access *access, lk_rng *rng)
{
    *deal = (dealt){0};
    require_ok(lk_design_from_policy(&deal->design, access, NULL, rng, &err));
    dealt_seal(deal, secret, sizeof secret);
}

static void deal_whole(dealt *deal, const char *text)
{
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    LK_AUTO(lk_policy) policy = {0};
    require_ok(lk_policy_parse_as(&policy, text, strlen(text), LK_POLICY_ONE_COMMITTEE, &err));
    deal_access(deal, &policy.access, &rng);
}

static lk_status recover(const dealt *deal, uint64_t present)
{
    LK_AUTO(lk_buf) recovered = {0};
    const lk_status status = dealt_recover(&recovered, deal, present);
    assert_int_equal(recovered.length, status == LK_OK ? sizeof secret : 0);
    assert_memory_equal(lk_buf_text(&recovered), secret, recovered.length);
    return status;
}

/* Writes a random policy over a to f, and returns its truth table: bit c for the coalition c. */
static uint64_t draw(lk_buf *text, lk_rng *rng, unsigned depth, uint32_t name)
{
    uint32_t votes[COALITIONS] = {0};
    uint32_t needed = 1;
    if (depth == 0) {
        lk_buf_add_byte(text, (uint8_t)('a' + name % NAMES));
        for (uint32_t c = 0; c < COALITIONS; c++) {
            votes[c] = c >> name % NAMES & 1;
        }
    } else {
        static const char *const joints[] = {" and ", " or ", ", ", ", "};
        const uint32_t kind = lk_rng_below(rng, 4);
        const uint32_t count = 2 + lk_rng_below(rng, kind < 2 ? 2 : NAMES - 1);
        const uint32_t first = lk_rng_below(rng, NAMES);
        LK_AUTO(lk_buf) list = {0};
        uint32_t total = 0;
        for (uint32_t i = 0; i < count; i++) {
            lk_buf_add_text(&list, i > 0 ? joints[kind] : "");
            const uint64_t table = draw(&list, rng, lk_rng_below(rng, depth), first + i);
            const uint32_t weight = kind == 3 ? 1 + lk_rng_below(rng, 3) : 1;
            lk_buf_printf(&list, kind == 3 ? "*%u" : "%.0u", kind == 3 ? weight : 0);
            total += weight;
            for (uint32_t c = 0; c < COALITIONS; c++) {
                votes[c] += (table >> c & 1) != 0 ? weight : 0;
            }
        }
        needed = kind == 0 ? total : kind == 1 ? 1 : 1 + lk_rng_below(rng, total);
        lk_buf_printf(text, kind < 2 ? "%.0u(%s)" : "%u of (%s)", kind < 2 ? 0 : needed,
                      lk_buf_text(&list));
    }
    uint64_t table = 0;
    for (uint32_t c = 0; c < COALITIONS; c++) {
        table |= (uint64_t)(votes[c] >= needed) << c;
    }
    return table;
}

static bool names_an_idler(const char *text, uint64_t table)
{
    for (uint32_t name = 0; name < NAMES; name++) {
        bool matters = false;
        bool named = false;
        for (uint32_t c = 0; c < COALITIONS; c++) {
            matters |= (table >> c & 1) != (table >> (c ^ 1U << name) & 1);
        }
        for (const char *at = text + 1; *at != '\0'; at++) {
            named |= *at == (char)('a' + name) && at[-1] < 'a' && at[1] < 'a';
        }
        if (named && !matters) {
            return true;
        }
    }
    return false;
}

static void gather(const lk_holding **by_part, const dealt *deal, uint64_t present)
{
    for (size_t holder = 0; holder < deal->design.description.access.holder_count; holder++) {
        for (size_t i = 0; (present >> holder & 1) != 0 && i < deal->holdings[holder].count; i++) {
            by_part[deal->holdings[holder].items[i].part] = &deal->holdings[holder].items[i];
        }
    }
}

/* Whether the first holder's holdings could be rebuilt; if so, they must be the dealt ones. */
static bool rebuilds_first(const dealt *deal, uint64_t present)
{
    const lk_holding *by_part[LK_MAX_PARTS] = {0};
    gather(by_part, deal, present);
    const lk_part_set wanted =
        lk_access_parts_of(&deal->design.description.access, &(lk_holder_set){{1}});
    LK_AUTO(lk_holdings) rebuilt = {0};
    const lk_status status = lk_holdings_rebuild(&rebuilt, &deal->sealed, by_part, &wanted, &err);
    require(status == LK_OK || status == LK_E_NOT_ENOUGH);
    assert_int_equal(rebuilt.count, status == LK_OK ? deal->holdings[0].count : 0);
    for (size_t i = 0; i < rebuilt.count; i++) {
        const lk_holding *own = &deal->holdings[0].items[i];
        LK_AUTO(lk_holdings) moved = {1, lk_alloc(1, sizeof(lk_holding))};
        require_ok(lk_holding_substitute(moved.items, &rebuilt.items[i], deal->sealed.description,
                                         own->offset, &err));
        assert_memory_equal(&moved.items->key, &own->key, sizeof own->key);
        assert_memory_equal(moved.items->entries, own->entries,
                            own->entry_count * sizeof(lk_entry));
        assert_memory_equal(moved.items->points, own->points, own->point_count * sizeof(lk_point));
    }
    return status == LK_OK;
}

static void check_coalitions(const lk_access *access, uint64_t table, lk_rng *rng)
{
    dealt deal;
    deal_access(&deal, access, rng);
    for (uint64_t present = 0; present >> access->holder_count == 0; present++) {
        uint32_t coalition = 0;
        for (size_t i = 0; i < access->holder_count; i++) {
            coalition |= (uint32_t)(present >> i & 1) << (access->holders[i].text[0] - 'a');
        }
        const bool allowed = (table >> coalition & 1) != 0;
        assert_int_equal(recover(&deal, present), allowed ? LK_OK : LK_E_NOT_ENOUGH);
        assert_int_equal(lk_access_allows(access, &(lk_holder_set){{present}}), allowed);
        require(rebuilds_first(&deal, present) || present % 2 == 0);
    }
    dealt_free(&deal);
}

static void a_coalition_recovers_exactly_when_the_policy_allows_it(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng_from_seed(&rng, 11);
    size_t dealt_in[2] = {0};
    size_t refused = 0;
    for (unsigned round = 0; round < 90; round++) {
        LK_AUTO(lk_buf) text = {0};
        const uint64_t table = draw(&text, &rng, 1 + round % 3, 0);
        for (lk_policy_form form = LK_POLICY_CLAUSES; form <= LK_POLICY_ONE_COMMITTEE; form++) {
            LK_AUTO(lk_policy) policy = {0};
            const lk_status status =
                lk_policy_parse_as(&policy, lk_buf_text(&text), text.length, form, &err);
            if (names_an_idler(lk_buf_text(&text), table)) {
                assert_error(status, &err, LK_E_POLICY, "can never matter");
                refused++;
                break;
            }
            require_ok(status);
            require(form != LK_POLICY_CLAUSES || policy.access.committee_count == 0);
            dealt_in[policy.access.committee_count > 0]++;
            check_coalitions(&policy.access, table, &rng);
        }
    }
    require(dealt_in[0] > 40 && dealt_in[1] > 40 && refused > 3);
}

static void committees_stand_beside_holders_in_the_clauses(void **state)
{
    (void)state;
    static const char text[] = "a and 4 of (b*2, c, d, e, f, g, a)";
    static const char wide[] = "(a or 3 of (b*2, c, d, e, f, g, h)) and (b or i)";
    const char *const texts[] = {text, wide};
    lk_rng rng;
    lk_rng_from_seed(&rng, 3);
    for (size_t i = 0; i < LK_COUNT(texts); i++) {
        LK_AUTO(lk_policy) plain = {0};
        LK_AUTO(lk_policy) compact = {0};
        require_ok(lk_policy_parse(&plain, texts[i], strlen(texts[i]), &err));
        require_ok(
            lk_policy_parse_as(&compact, texts[i], strlen(texts[i]), LK_POLICY_COMPACT, &err));
        require(compact.access.committee_count == 1 && plain.access.committee_count == 0);
        require(i > 0 || lk_access_square_parts(&compact.access) == 2);
        dealt deal;
        deal_access(&deal, &compact.access, &rng);
        for (uint64_t present = 0; present >> plain.access.holder_count == 0; present++) {
            assert_int_equal(recover(&deal, present) == LK_OK,
                             lk_access_allows(&plain.access, &(lk_holder_set){{present}}));
            require(rebuilds_first(&deal, present) || present % 2 == 0);
        }
        dealt_free(&deal);
    }
}

/* With the gate's count lowered, recovery interpolates the points that it has and tries the box. */
static void too_few_points_open_nothing_when_the_count_is_bypassed(void **state)
{
    (void)state;
    dealt deal;
    deal_whole(&deal, "5 of (a, b, c, d, e, f, g, h)");
    for (uint64_t present = 1; present < 256; present++) {
        const size_t count = lk_bits_count(&present, 1);
        deal.design.description.access.members[0].needed = (uint32_t)count;
        assert_int_equal(recover(&deal, present), count >= 5 ? LK_OK : LK_E_SHARE);
    }
    dealt_free(&deal);
}

static void an_absent_member_is_rebuilt_only_where_their_gates_are_met(void **state)
{
    (void)state;
    dealt deal;
    deal_whole(&deal, "2 of (2 of (a*2, b, c)*2, d, e)");
    require(rebuilds_first(&deal, 0x06) && !rebuilds_first(&deal, 0x1A));
    require_ok(recover(&deal, 0x1A));
    dealt_free(&deal);
}

static void the_self_check_finds_any_wrong_point(void **state)
{
    (void)state;
    dealt deal;
    deal_whole(&deal, "2 of (a*2, b, (c and d)*2, e or a, 2 of (b, c, f))");
    const lk_holdings *all[NAMES];
    for (size_t i = 0; i < NAMES; i++) {
        all[i] = &deal.holdings[i];
    }
    require_ok(
        lk_committees_check(&deal.design, deal.sealing.keys, &deal.sealed, all, NAMES, &err));
    for (size_t i = 0; i < NAMES; i++) {
        for (size_t j = 0; j < all[i]->items->point_count; j++) {
            all[i]->items->points[j].bytes[0] ^= 1;
            assert_int_equal(lk_committees_check(&deal.design, deal.sealing.keys, &deal.sealed, all,
                                                 NAMES, &err),
                             LK_E_SHARE);
            all[i]->items->points[j].bytes[0] ^= 1;
        }
    }
    dealt_free(&deal);
}

static void the_self_check_reads_a_box_whose_part_another_box_has_too(void **state)
{
    (void)state;
    LK_AUTO(lk_access) access = {0};
    require_ok(lk_access_init(&access, 2, 1, 1, &err));
    require_ok(LK_NEW(access.committees, 2, &err));
    access.slots[0].bits[0] = 1;
    for (size_t i = 0; i < 2; i++) {
        access.holders[i].text[0] = (char)('a' + i);
        access.committees[access.committee_count++] = (lk_committee){access.member_count, {{1}}};
        require_ok(lk_gate_read(&access, i == 0 ? "1(1)" : "1(2)", &err));
    }
    require_ok(lk_access_add_point_parts(&access, &err));
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    dealt deal;
    deal_access(&deal, &access, &rng);
    const lk_holdings *all[] = {&deal.holdings[0], &deal.holdings[1]};
    require_ok(lk_committees_check(&deal.design, deal.sealing.keys, &deal.sealed, all, 2, &err));

    /* With a threshold of 1, b's point is the second committee's key. */
    lk_committee_keys keys = {.key = all[1]->items->points[0]};
    lk_derive_committee_key(&keys, deal.sealed.deal, 1);
    lk_buf *box = &deal.design.description.boxes[1];
    LK_AUTO_FREE uint8_t *plain = lk_alloc(box->length, 1);
    require(plain != NULL && lk_box_open(plain, &keys.box, box->data, box->length));
    plain[0] ^= 1;
    lk_box_close(box->data, &keys.box, plain, box->length - LK_BOX_OVERHEAD);
    assert_int_equal(recover(&deal, 0x02), LK_E_SHARE);
    assert_int_equal(
        lk_committees_check(&deal.design, deal.sealing.keys, &deal.sealed, all, 2, &err),
        LK_E_INTERNAL);
    dealt_free(&deal);
}

static void weights_are_made_canonical_and_put_in_words(void **state)
{
    (void)state;
    static const char *const cases[][3] = {
        {"3 OF (ceo * 02,ann*1,bob,cat)", "3 of (ceo*2, ann, bob, cat)",
         "any 3 votes from ceo (2 votes), ann, bob and cat"},
        {"2 of ((a and b)*2, \"C D\"*1, (e))", "2 of ((a and b)*2, \"C D\", e)",
         "any 2 votes from (both a and b) (2 votes), \"C D\" and e"},
        {"3 of (a*2, 1 of (b, c))", "3 of (a*2, 1 of (b, c))", "a, together with either b or c"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        LK_AUTO(lk_policy) policy = {0};
        LK_AUTO(lk_buf) words = {0};
        require_ok(lk_policy_parse(&policy, cases[i][0], strlen(cases[i][0]), &err));
        assert_string_equal(policy.text, cases[i][1]);
        require_ok(lk_policy_words(&words, policy.text, &err));
        assert_string_equal(lk_buf_text(&words), cases[i][2]);
    }
}

static void bad_weights_are_named(void **state)
{
    (void)state;
    static const char *const cases[][2] = {
        {"a*2 and b", "a weight as in"},
        {"2 of (a*0, b)", "position 9: a weight must be from 1 to 255"},
        {"2 of (a*256, b)", "from 1 to 255"},
        {"2 of (a*18446744073709551618, b)", "from 1 to 255"},
        {"2 of (a*1.5, b)", "a weight in digits"},
        {"2 of (a*", "the policy ends"},
        {"2 of (a and b*2, c)", "in brackets"},
        {"2 of (a and (b)*2, c)", "in brackets"},
        {"2 of (a*2 or b, c)", "several names together"},
        {"4 of (a*2, b)", "add up to only 3"},
        {"3 of (a*3, b*3, c)", "\"c\" can never matter"},
        {"14 of (a*2,b*2,c*2,d*2,e*2,f*2,g*2,h*2,i*2,j*2,k*2,l*2,m*2,n*2,o)", "\"o\" can never"},
        {"2 of (1 of (a*255, b)*17, c)", "limit of 4096"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_policy policy;
        assert_error(lk_policy_parse(&policy, cases[i][0], strlen(cases[i][0]), &err), &err,
                     i + 1 < LK_COUNT(cases) ? LK_E_POLICY : LK_E_LIMIT, cases[i][1]);
    }
}

static void gates_read_back_or_are_refused(void **state)
{
    (void)state;
    static const char *const texts[] = {"3(1*2,2-4,1(5,1)*3,2(2-3*4))",
                                        "",
                                        "1",
                                        "1()",
                                        "0(1)",
                                        "1(0)",
                                        "1(6)",
                                        "3(1,2)",
                                        "1(2-1)",
                                        "1(1-6)",
                                        "1(1*0)",
                                        "1(1*256)",
                                        "1(1",
                                        "1(1,)",
                                        "1(1)*2",
                                        "1(4294967297)"};
    for (size_t i = 0; i < LK_COUNT(texts); i++) {
        LK_AUTO(lk_access) access = {0};
        LK_AUTO(lk_buf) again = {0};
        require_ok(lk_access_init(&access, 5, 1, 1, &err));
        assert_int_equal(lk_gate_read(&access, texts[i], &err), i == 0 ? LK_OK : LK_E_SHARE);
        if (i == 0) {
            require_ok(lk_access_add_point_parts(&access, &err));
            lk_gate_write(&again, &access, 0);
            assert_string_equal(lk_buf_text(&again), texts[i]);
        }
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_coalition_recovers_exactly_when_the_policy_allows_it),
        cmocka_unit_test(committees_stand_beside_holders_in_the_clauses),
        cmocka_unit_test(too_few_points_open_nothing_when_the_count_is_bypassed),
        cmocka_unit_test(an_absent_member_is_rebuilt_only_where_their_gates_are_met),
        cmocka_unit_test(the_self_check_finds_any_wrong_point),
        cmocka_unit_test(the_self_check_reads_a_box_whose_part_another_box_has_too),
        cmocka_unit_test(weights_are_made_canonical_and_put_in_words),
        cmocka_unit_test(bad_weights_are_named),
        cmocka_unit_test(gates_read_back_or_are_refused),
    };
    return sodium_init() < 0 ? 1 : run_unit(tests, NULL);
}
