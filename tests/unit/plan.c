/* Planning: the format that a request gets, and the sizes foreseen for its shares. */
#include "tests/support/unit.h"

#include <sodium.h>

#include "lib/plan.h"
#include "tests/support/share_files.h"

static void plan_for(lk_plan *plan, size_t *sizes, const char *text)
{
    json_auto_t *json = quoted_json(text);
    LK_AUTO(lk_deal_request) request = {0};
    require_ok(lk_deal_request_from_json(&request, json, NULL));
    require_ok(lk_plan_make(plan, &request, NULL));
    require_ok(lk_plan_sizes(sizes, plan, &request, NULL));
}

/* A policy's deal draws another square than its plan, but a layout has only one. */
static void foreseen_sizes_are_those_of_the_files(void **state)
{
    (void)state;
    static const struct {
        const char *request;
        size_t error;
    } cases[] = {
        {"{'layout':" BANK_LAYOUT "}", 4},
        {"{'policy':'100 of (a*99, b*50, c*45, d, e, f, g, h)','compact':true,'order':11}", 400},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        size_t sizes[LK_MAX_HOLDERS];
        LK_AUTO(lk_plan) plan = {0};
        LK_AUTO(lk_deal) deal = sample_deal(cases[i].request);
        plan_for(&plan, sizes, cases[i].request);
        for (size_t j = 0; j < deal.share_count; j++) {
            assert_in_range(deal.shares[j].text.length, sizes[j] - cases[i].error,
                            sizes[j] + cases[i].error);
        }
    }
}

static void compact_uses_committees_only_where_they_help(void **state)
{
    (void)state;
    size_t sizes[LK_MAX_HOLDERS];
    LK_AUTO(lk_plan) small = {0};
    plan_for(&small, sizes, "{'policy':'a and (b or c)','compact':true}");
    assert_int_equal(small.design.description.access.committee_count, 0);
    for (size_t draw = 0; draw < 200; draw++) {
        LK_AUTO(lk_plan) large = {0};
        plan_for(&large, sizes, "{'policy':'6 of (a,b,c,d,e,f,g,h,i,j,k,l)','compact':true}");
        assert_in_range(sizes[0], 2000, 3300);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(foreseen_sizes_are_those_of_the_files),
        cmocka_unit_test(compact_uses_committees_only_where_they_help),
    };
    return sodium_init() < 0 ? 1 : run_unit(tests, NULL);
}
