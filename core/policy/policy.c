#include "core/policy/policy.h"

#include "core/base/memory.h"
#include "core/policy/formula.h"
#include "core/policy/name.h"

static lk_status check_all_matter(const lk_access *access, lk_error *err)
{
    lk_holder_set used = {0};
    for (size_t part = 0; part < access->part_count; part++) {
        lk_bits_join(used.bits, access->parts[part].bits, LK_HOLDER_WORDS);
    }
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        if (!lk_bits_has(used.bits, holder)) {
            return LK_FAIL(err, LK_E_POLICY,
                           "\"%s\" can never matter: any group that could recover with this holder "
                           "could recover without. Remove the name, or check the brackets",
                           access->holders[holder].text);
        }
    }
    return LK_OK;
}

static lk_status keep_text(lk_policy *policy, const lk_formula *formula, lk_error *err)
{
    lk_buf text = {0};
    lk_formula_write(&text, formula);
    lk_status status = lk_buf_check(&text, err);
    if (status == LK_OK) {
        status = lk_check_policy_length(text.length, err);
    }
    if (status == LK_OK) {
        policy->text = lk_strdup(lk_buf_text(&text));
        status = policy->text == NULL ? LK_NO_MEMORY(err) : LK_OK;
    }
    lk_buf_free(&text);
    return status;
}

lk_status lk_policy_parse(lk_policy *policy, const char *text, size_t length, lk_error *err)
{
    *policy = (lk_policy){0};
    lk_formula formula;
    lk_status status = lk_formula_parse(&formula, text, length, err);
    if (status == LK_OK) {
        status = lk_names_check(formula.holders, formula.holder_count, err);
    }
    if (status == LK_OK) {
        status = keep_text(policy, &formula, err);
    }
    if (status == LK_OK) {
        status = lk_formula_clauses(&policy->access, &formula, err);
    }
    if (status == LK_OK) {
        status = check_all_matter(&policy->access, err);
    }
    if (status != LK_OK) {
        lk_policy_free(policy);
    }
    lk_formula_free(&formula);
    return status;
}

void lk_policy_free(lk_policy *policy)
{
    lk_access_free(&policy->access);
    lk_free(policy->text);
    policy->text = NULL;
}
