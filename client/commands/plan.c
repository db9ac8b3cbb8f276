#include "lib/plan.h"
#include "client/hierarchy/view.h"
#include "client/shares/deal_flags.h"

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t coalitions = args->json ? LK_DEFAULT_COALITIONS : LK_SHOWN_COALITIONS;
    if (lk_flag_given(args, "layout")) {
        /* A layout may let in coalitions that its author never meant. */
        coalitions = LK_MAX_COALITIONS;
    }
    LK_AUTO(lk_deal_request) request = {0};
    json_auto_t *plan = NULL;
    LK_TRY(lk_flag_number(args, "coalitions", 0, LK_MAX_COALITIONS, &coalitions, err));
    LK_TRY(lk_design_flags_read(&request, args, err));
    LK_TRY(lk_plan_json(&plan, &request, coalitions, err));
    return lk_hierarchy_print(args, plan, coalitions, err);
}

const lk_command lk_command_plan = {
    .name = "plan",
    .summary = "Show the hierarchy that a policy or layout would give, with no secret",
    .description =
        "Checks a policy or a layout as split would, and shows who would be indispensable, "
        "which coalitions could recover, and each share's size for a 32-byte secret. It needs no "
        "dealer and writes no file.\n"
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
