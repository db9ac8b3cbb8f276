#include <stdio.h>
#include <string.h>

#include "client/hierarchy/view.h"
#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/share/manifest.h"

/*
 * The dealer caches a hierarchy, so that does not show later damage; but it checks the deal itself
 * on every request. With --json, a fault is added only to report damage.
 */
static lk_status add_fault(json_t *hierarchy, const lk_args *args, const char *id, lk_error *err)
{
    json_auto_t *deal = NULL;
    LK_TRY(lk_remote_ask(args, &(lk_call){.path = "/v1/deals/{}", .ids = {id}}, &deal, err));
    const char *fault = lk_member_text(deal, "fault");
    if (args->json ? strcmp(fault, "damaged") != 0 : fault[0] == '\0') {
        return LK_OK;
    }
    json_t *news = json_pack("{s:s, s:b}", "fault", fault, "recoverable", false);
    return json_object_update_new(hierarchy, news) == 0 ? LK_OK : LK_NO_MEMORY(err);
}

/* A delay protects only those who learn of a ceremony in time, so show what can still be vetoed. */
static lk_status add_ceremonies(json_t *hierarchy, const lk_args *args, const char *id,
                                lk_error *err)
{
    if (json_integer_value(json_object_get(hierarchy, "delay")) == 0) {
        return LK_OK;
    }
    json_auto_t *page = NULL;
    const lk_call request = {.path = "/v1/ceremonies",
                             .query = {{"deal", id}, {"live", "true"}, {"limit", "1000"}}};
    LK_TRY(lk_remote_ask(args, &request, &page, err));
    json_t *ceremonies = json_object_get(page, "ceremonies");
    if (!json_is_array(ceremonies)) {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer's answer is no list of ceremonies");
    }
    if (lk_member_text(page, "next")[0] != '\0') {
        lk_warn("the deal has more ceremonies than these; 'latinkey ceremony list' has them all");
    }
    return json_object_set(hierarchy, "ceremonies", ceremonies) == 0 ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t shown = LK_SHOWN_COALITIONS;
    lk_deal_id deal;
    LK_TRY(lk_flag_number(args, "coalitions", 0, LK_MAX_COALITIONS, &shown, err));
    LK_TRY(lk_id_resolve(&deal, LK_ID_OF_DEAL, args->operands[0], args, err));
    /* The dealer caches its default answer, so ask for another only when told to. */
    char limit[24];
    snprintf(limit, sizeof limit, "%zu", shown);
    const lk_call request = {
        .path = "/v1/deals/{}/hierarchy",
        .ids = {deal.text},
        .query = {{"coalitions", lk_flag_given(args, "coalitions") ? limit : NULL}}};
    json_auto_t *hierarchy = NULL;
    LK_TRY(lk_remote_ask(args, &request, &hierarchy, err));
    if (json_is_object(hierarchy)) {
        LK_TRY(add_fault(hierarchy, args, deal.text, err));
        LK_TRY(add_ceremonies(hierarchy, args, deal.text, err));
    }
    return lk_hierarchy_print(args, hierarchy, shown, err);
}

const lk_command lk_command_audit = {
    .name = "audit",
    .summary = "Show a deal's hierarchy: who is indispensable, and who can recover",
    .description =
        "Shows each holder's level, power and substitutes, the minimal coalitions, and how many "
        "absences the deal always survives. It reveals no entry of any share, and an auditor's "
        "profile is enough.\n"
        "Power is the Banzhaf index: how often a holder decides whether a group can recover. "
        "Orbits are shown as count×length, and cells are those that the orbits fix.",
    .section = LK_SECTION_DEALER,
    .operands = "DEAL",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_profile_flags, lk_hierarchy_flags},
    .examples = LK_EXAMPLES({"On the dealer's own machine", "latinkey audit DEAL"},
                            {"List the indispensable holders",
                             "latinkey audit --profile auditor.json --json DEAL | "
                             "jq -r '.holders[] | select(.indispensable) | .name'"}),
    .run = run,
};
