/* Deal requests, layouts and the dealing function. */
#include "core/base/memory.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

#define RECIPIENT "'age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj'"
#define THETA_3 "'theta':'((12);(Id,(123),(12)))'"
#define LAYOUT_3(square, holders)                                                                  \
    "{'layout':{'square':" square "," THETA_3 ",'holders':" holders "}}"
#define SQUARE_3 "[[1,3,2],[2,1,3],[3,2,1]]"

static void a_request_survives_the_wire(void **state)
{
    (void)state;
    static const char *const requests[] = {
        "{'policy':'a or b','secret':'AAE=','order':12,'kind':'type-i','theta':'T','label':'L',"
        "'single_entry':true,'online_only':true,'file':'f.age','recipients':{'a':" RECIPIENT "}}",
        "{'generate':32,'layout':{'square':" SQUARE_3 ",'theta':'((1 2);(Id,(1 2 3),(1 2)))',"
        "'holders':{'a':[[1,1,1],[1,2,3]]}}}",
    };
    for (size_t i = 0; i < LK_COUNT(requests); i++) {
        json_t *sent = quoted_json(requests[i]);
        lk_deal_request request;
        require_ok(lk_deal_request_from_json(&request, sent, NULL));
        json_t *again = lk_deal_request_json(&request);
        assert_true(json_equal(sent, again));
        json_decref(sent);
        json_decref(again);
        lk_deal_request_free(&request);
    }
}

static void bad_requests_get_their_cause(void **state)
{
    (void)state;
    static const struct {
        const char *request;
        lk_status status;
        const char *words;
    } cases[] = {
        {"{}", LK_E_INPUT, "either a policy or a layout"},
        {"{'policy':'a','layout':" BANK_LAYOUT "}", LK_E_INPUT, "either a policy or a layout"},
        {"{'order':5,'layout':" BANK_LAYOUT "}", LK_E_INPUT, "leave out the order"},
        {"{'policy':'a','online-only':true}", LK_E_INPUT, "unknown field"},
        {"{'policy':'a','secret':''}", LK_E_INPUT, "\"secret\""},
        {"{'policy':'a','secret':null}", LK_E_INPUT, "missing"},
        {"{'policy':'a','secret':'AA==','generate':32}", LK_E_INPUT, "not both"},
        {"{'policy':'a','generate':8}", LK_E_INPUT, "\"generate\""},
        {"{'policy':'a','label':'a\\nb'}", LK_E_INPUT, "label"},
        {"{'policy':'a','file':'/etc/x'}", LK_E_INPUT, "without a folder"},
        {"{'policy':'a and'}", LK_E_POLICY, ""},
        {"{'policy':'a','recipients':{}}", LK_E_INPUT, "empty"},
        {"{'policy':'a','recipients':{'a':1}}", LK_E_INPUT, "the recipient of a"},
        {"{'policy':'a or b','recipients':{'a':" RECIPIENT "}}", LK_E_INPUT, "b has no recipient"},
        {"{'policy':'a','recipients':{'A':" RECIPIENT "}}", LK_E_INPUT, "not a holder"},
        {LAYOUT_3("[[1,3,2],[1,2,3],[3,2,1]]", "{'a':[[1,1,1]]}"), LK_E_LAYOUT, "square"},
        {LAYOUT_3("[[0,2,1],[1,0,2],[2,1,0]]", "{'a':[[1,1,1]]}"), LK_E_LAYOUT, "count from 0"},
        {LAYOUT_3("7", "{'a':[[1,1,1]]}"), LK_E_LAYOUT, "array of rows"},
        {LAYOUT_3(SQUARE_3, "{}"), LK_E_LAYOUT, "no holders"},
        {LAYOUT_3(SQUARE_3, "{'a':'111'}"), LK_E_LAYOUT, "a needs an array"},
        {LAYOUT_3(SQUARE_3, "{'a':[[1,1,1],[0,1,1]]}"), LK_E_LAYOUT, "entry number 2 of a"},
        {LAYOUT_3(SQUARE_3, "{'a':[[1,1,1]],'A':[[2,1,2]]}"), LK_E_POLICY, "A"},
    };
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        lk_deal deal;
        lk_error err;
        assert_error(try_deal(&deal, cases[i].request, &err), &err, cases[i].status,
                     cases[i].words);
        assert_null(deal.shares);
    }
}

static void a_layouts_square_may_be_text(void **state)
{
    (void)state;
    static const char *const requests[] = {
        LAYOUT_3("'1 3 2\\r\\n2 1 3\\r\\n3\u00A02 1'", "{'a':[[1,1,1]]}"),
        LAYOUT_3("['1,3,2','2,1,3','3,2,1']", "{'a':[1,1,1]}"),
    };
    for (size_t i = 0; i < LK_COUNT(requests); i++) {
        lk_deal deal = sample_deal(requests[i]);
        lk_pool *pool = pool_of(&deal, "a", NULL);
        require_ok(recover_sample(pool, NULL));
        lk_pool_free(pool);
        lk_deal_free(&deal);
    }
}

static void sealed_delivery_of_a_generated_key_in_a_rotation(void **state)
{
    (void)state;
    lk_age_identity identity;
    lk_age_identity_generate(&identity);
    const lk_deal_id old = {"000102030405060708090a0b0c0d0e0f"};
    lk_deal_request request = {.policy = lk_strdup("ann"), .generate = 48, .online_only = true};
    require_ok(lk_recipients_add(&request.recipients, "ann",
                                 lk_age_recipient_text(&identity.recipient).text, NULL));
    lk_deal deal;
    assert_int_equal(lk_deal_make(&deal, &request, NULL, &old, NULL), LK_E_USAGE);
    request.online_only = false;
    require_ok(lk_deal_make(&deal, &request, NULL, &old, NULL));
    assert_null(strstr(lk_buf_text(file_of(&deal, "ann")), "LATINKEY"));
    const lk_age_identities keys = {.count = 1, .items = &identity};
    lk_pool *pool = pool_of(&deal, "ann", &(lk_pool_options){.identities = &keys});
    lk_buf secret = {0};
    require_ok(lk_pool_recover(pool, &secret, NULL));
    assert_int_equal(secret.length, 48);
    assert_memory_equal(secret.data, deal.generated.data, 48);
    assert_string_equal(lk_pool_verdict(pool)->manifest->replaces.text, old.text);
    lk_buf_free(&secret);
    lk_pool_free(pool);
    lk_deal_free(&deal);
    lk_deal_request_free(&request);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_request_survives_the_wire),
        cmocka_unit_test(bad_requests_get_their_cause),
        cmocka_unit_test(a_layouts_square_may_be_text),
        cmocka_unit_test(sealed_delivery_of_a_generated_key_in_a_rotation),
    };
    return run_unit(tests, start_up);
}
