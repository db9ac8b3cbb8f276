#include "client/hierarchy/view.h"
#include "client/shares/deal_flags.h"
#include "core/base/memory.h"
#include "proto/json/json.h"

static lk_status show_plan(const lk_args *args, const lk_deal_request *request, size_t coalitions,
                           lk_error *err)
{
    lk_design design = {0};
    char *policy = NULL;
    json_t *hierarchy = NULL;
    lk_status status = lk_deal_request_design(&design, &policy, request, err);
    if (status == LK_OK) {
        status = lk_hierarchy_json(&hierarchy, &design.description, NULL, coalitions, err);
    }
    if (status == LK_OK) {
        lk_json_set(&hierarchy, "policy", policy != NULL ? json_string(policy) : json_null());
        lk_json_set(&hierarchy, "trial", json_boolean(policy != NULL));
        status = hierarchy != NULL ? lk_hierarchy_print(args, hierarchy, coalitions, err)
                                   : LK_NO_MEMORY(err);
    }
    json_decref(hierarchy);
    lk_free(policy);
    lk_design_free(&design);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t coalitions = args->json ? LK_DEFAULT_COALITIONS : LK_SHOWN_COALITIONS;
    if (lk_flag_given(args, "layout")) {
        /* A layout may let in coalitions that its author never meant. */
        coalitions = LK_MAX_COALITIONS;
    }
    lk_deal_request request = {0};
    lk_status status = lk_flag_number(args, "coalitions", 0, LK_MAX_COALITIONS, &coalitions, err);
    if (status == LK_OK) {
        status = lk_design_flags_read(&request, args, err);
    }
    if (status == LK_OK) {
        status = show_plan(args, &request, coalitions, err);
    }
    lk_deal_request_free(&request);
    return status;
}

const lk_command lk_command_plan = {
    .name = "plan",
    .summary = "Show the hierarchy that a policy or layout would give, with no secret",
    .description =
        "Checks a policy or a layout as split would, and shows who would be indispensable and "
        "which "
        "coalitions could recover. It needs no dealer and writes no file.\n"
        "For a policy, the orbits and cells come from a trial square; a real deal draws its own. "
        "For a layout, all minimal coalitions are listed, those that you did not intend too.",
    .section = LK_SECTION_OFFLINE,
    .flags = {lk_design_flags, lk_hierarchy_flags},
    .examples = LK_EXAMPLES(
        {"Who is indispensable?",
         "latinkey plan --policy 'director and (ann or cat) and (bob or dan)'"},
        {"Any three of five", "latinkey plan --threshold 3 --holders ann,bob,cat,dan,eve"},
        {"Who could recover from your own square and entries?",
         "latinkey plan --layout bank.json"}),
    .run = run,
};
