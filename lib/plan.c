#include "lib/plan.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/policy.h"
#include "lib/deal.h"
#include "proto/hierarchy.h"
#include "proto/share/manifest.h"

/* With fewer of either, no policy's shares come near the limit on a deal's size. */
enum {
    FEW_PARTS = 64,
    FEW_HOLDERS = 64
};

static lk_status check_recipients(const lk_deal_request *request, const lk_access *access,
                                  lk_error *err)
{
    for (size_t i = 0; i < request->recipients.count; i++) {
        const char *name = request->recipients.items[i].holder.text;
        if (lk_access_find(access, name) == SIZE_MAX) {
            return LK_FAIL(err, LK_E_INPUT, "%s has a recipient but is not a holder", name);
        }
    }
    const bool for_all =
        request->recipients.count > 0 && !request->partly_sealed && !request->cards;
    for (size_t i = 0; for_all && i < access->holder_count; i++) {
        if (!lk_recipients_has(&request->recipients, access->holders[i].text)) {
            return LK_FAIL(err, LK_E_INPUT,
                           "%s has no recipient; sealed delivery needs one for every holder, "
                           "unless the deal is to be partly sealed",
                           access->holders[i].text);
        }
    }
    return LK_OK;
}

static bool fixes_square(const lk_deal_request *request)
{
    return request->order != 0 || request->kind != LK_KIND_ANY || request->theta != NULL ||
           request->single_entry;
}

static lk_status plan_form(lk_plan *plan, const lk_deal_request *request, lk_policy_form form,
                           lk_error *err)
{
    lk_plan_free(plan);
    LK_AUTO(lk_policy) policy = {0};
    LK_TRY(lk_policy_parse_as(&policy, request->policy, strlen(request->policy), form, err));
    plan->policy = policy.text;
    policy.text = NULL;
    lk_theta theta;
    lk_design_options options = {request->order, request->kind, NULL, request->single_entry};
    if (request->theta != NULL) {
        LK_TRY(lk_theta_parse(&theta, request->theta, request->order, err));
        options.theta = &theta;
    }
    LK_CLEANUP(lk_rng_wipe) lk_rng rng;
    lk_rng_from_system(&rng);
    return lk_design_from_policy(&plan->design, &policy.access, &options, &rng, err);
}

/* Whether the share files stay within LK_MAX_DEAL_BYTES, with room for the estimate's error. */
static lk_status check_size(bool *fits, const lk_plan *plan, const lk_deal_request *request,
                            lk_error *err)
{
    const lk_access *access = &plan->design.description.access;
    *fits = true;
    if (lk_access_square_parts(access) < FEW_PARTS || access->holder_count < FEW_HOLDERS) {
        return LK_OK;
    }
    size_t sizes[LK_MAX_HOLDERS];
    size_t total = 0;
    LK_TRY(lk_plan_sizes(sizes, plan, request, err));
    for (size_t i = 0; i < access->holder_count; i++) {
        total += sizes[i];
    }
    *fits = total + total / 100 <= LK_MAX_DEAL_BYTES;
    return LK_OK;
}

/* Turns to more committees while the shares are too large, or no square of the dealer's fits. */
static lk_status plan_policy(lk_plan *plan, const lk_deal_request *request, lk_error *err)
{
    for (lk_policy_form form = request->compact ? LK_POLICY_COMPACT : LK_POLICY_CLAUSES;
         form != LK_POLICY_ONE_COMMITTEE; form++) {
        const lk_status status = plan_form(plan, request, form, err);
        if (status == LK_E_NO_FIT && !fixes_square(request)) {
            continue;
        }
        LK_TRY(status);
        bool fits = false;
        LK_TRY(check_size(&fits, plan, request, err));
        if (fits) {
            return LK_OK;
        }
    }
    return plan_form(plan, request, LK_POLICY_ONE_COMMITTEE, err);
}

lk_status lk_plan_make(lk_plan *plan, const lk_deal_request *request, lk_error *err)
{
    const bool layout = request->layout.holder_count > 0;
    if (layout == (request->policy != NULL)) {
        return LK_FAIL(err, LK_E_INPUT, "give either a policy or a layout");
    }
    if (layout && fixes_square(request)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a layout has its own square, theta and entries; leave out the order, kind, "
                       "theta and single-entry options");
    }
    if (layout && request->compact) {
        return LK_FAIL(
            err, LK_E_INPUT,
            "a layout has no thresholds to make into committees; leave out the compact option");
    }
    LK_TRY(lk_manifest_check_texts(request->label, request->file, err));
    LK_TRY(layout ? lk_design_from_layout(&plan->design, &request->layout, err)
                  : plan_policy(plan, request, err));
    return check_recipients(request, &plan->design.description.access, err);
}

void lk_plan_free(lk_plan *plan)
{
    lk_design_free(&plan->design);
    lk_free(plan->policy);
    plan->policy = NULL;
}

static void add_sizes(json_t **json, const size_t *sizes)
{
    json_t *holders = json_array();
    for (size_t i = 0; i < json_array_size(json_object_get(*json, "holders")); i++) {
        json_t *holder = json_incref(json_array_get(json_object_get(*json, "holders"), i));
        lk_json_set(&holder, "share_bytes", json_integer((json_int_t)sizes[i]));
        lk_json_append(&holders, holder);
    }
    lk_json_set(json, "holders", holders);
}

lk_status lk_plan_json(json_t **json, const lk_deal_request *request, size_t coalitions,
                       lk_error *err)
{
    LK_AUTO(lk_plan) plan = {0};
    LK_TRY(lk_plan_make(&plan, request, err));
    size_t sizes[LK_MAX_HOLDERS];
    LK_TRY(lk_plan_sizes(sizes, &plan, request, err));
    const lk_description *description = &plan.design.description;
    LK_TRY(lk_hierarchy_json(json, description, NULL, coalitions, err));
    add_sizes(json, sizes);
    lk_json_set(json, "format", json_integer(description->access.committee_count > 0 ? 2 : 1));
    lk_json_set(json, "policy", plan.policy != NULL ? json_string(plan.policy) : json_null());
    lk_json_set(json, "trial", json_boolean(plan.policy != NULL));
    return *json == NULL ? LK_NO_MEMORY(err) : LK_OK;
}
