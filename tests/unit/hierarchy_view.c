/* The hierarchy's JSON and table, for rosters that have changed since the deal. */
#include "tests/support/unit.h"

#include "client/hierarchy/view.h"
#include "host/startup.h"
#include "proto/json/json.h"
#include "tests/support/policy_text.h"

static lk_error err;

/* Part i has orbits of lengths 4 and 5 + i. */
static json_t *hierarchy_of(const lk_access *access)
{
    static uint32_t lengths[LK_MAX_PARTS][2];
    static lk_part_shape shapes[LK_MAX_PARTS];
    for (uint32_t part = 0; part < access->part_count; part++) {
        lengths[part][0] = 4;
        lengths[part][1] = 5 + part;
        shapes[part] = (lk_part_shape){.orbit_count = 2, .lengths = lengths[part]};
    }
    lk_description description = {.shapes = shapes};
    lk_theta_identity(&description.theta, 11);
    json_t *json = NULL;
    require_ok(lk_hierarchy_json(&json, &description, access, LK_DEFAULT_COALITIONS, &err));
    return json;
}

static void assert_shows(json_t *hierarchy, const char *in_json, const char *in_table)
{
    lk_buf text = {0};
    require_ok(lk_json_dump(&text, hierarchy, JSON_COMPACT, &err));
    if (strstr(lk_buf_text(&text), in_json) == NULL) {
        fail_msg("%s", lk_buf_text(&text));
    }
    lk_buf_truncate(&text, 0);
    lk_hierarchy_add_holders(&text, hierarchy);
    if (strstr(lk_buf_text(&text), in_table) == NULL) {
        fail_msg("%s", lk_buf_text(&text));
    }
    lk_buf_free(&text);
    json_decref(hierarchy);
}

static void take_parts(lk_access *access, const char *name)
{
    for (size_t part = 0; part < access->part_count; part++) {
        lk_bits_remove(access->parts[part].bits, lk_access_find(access, name));
    }
}

static void the_hierarchy_follows_revocations(void **state)
{
    (void)state;
    static const char text[] = "(ann and bob) or (cat and dan)";
    lk_policy policy;
    require_ok(lk_policy_parse(&policy, text, strlen(text), &err));
    assert_shows(hierarchy_of(&policy.access),
                 "\"orbits\":[7,5,4,4],\"cells\":20,\"parts\":\"1,3\"",
                 "cat     25.0% ██████████     20  1×7, 1×5, 2×4\n");
    take_parts(&policy.access, "ann");
    assert_shows(hierarchy_of(&policy.access), "\"coalitions\":[[\"cat\",\"dan\"]]",
                 "never needed");
    take_parts(&policy.access, "cat");
    assert_shows(hierarchy_of(&policy.access), "\"recoverable\":false,\"tolerates\":0",
                 "holds no part");
    lk_policy_free(&policy);
}

static void the_largest_coalitions_still_load(void **state)
{
    (void)state;
    lk_buf text = {0};
    policy_text_threshold(&text, 235, 235, "h");
    lk_buf_add_text(&text, " and ");
    policy_text_pairs(&text, 10, "or", "and");
    lk_policy policy;
    require_ok(policy_text_parse(&policy, &text, &err));
    json_t *hierarchy = hierarchy_of(&policy.access);
    json_t *loaded = NULL;
    require_ok(lk_json_dump(&text, hierarchy, JSON_COMPACT, &err));
    require_ok(lk_json_load(&loaded, text.data, text.length, &err));
    assert_shows(loaded, "\"coalitions_total\":1024,\"coalitions_cut_short\":true",
                 "substitute: b9");
    json_decref(hierarchy);
    lk_buf_free(&text);
    lk_policy_free(&policy);
}

static void an_odd_answer_cannot_steer_the_terminal(void **state)
{
    (void)state;
    static const char text[] = "{\"holders\":[7,{\"name\":\"a\\u001b[2J\",\"power\":1e300,"
                               "\"orbits\":[null],\"substitutes\":[1,\"\\n\"]}]}";
    json_t *answer = NULL;
    require_ok(lk_json_load(&answer, text, strlen(text), &err));
    assert_shows(json_incref(answer), "holders", "a\\x1b[2J");
    assert_shows(answer, "holders", "substitutes: , \\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_hierarchy_follows_revocations),
        cmocka_unit_test(the_largest_coalitions_still_load),
        cmocka_unit_test(an_odd_answer_cannot_steer_the_terminal),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
