#include "core/policy/policy.h"

#include "core/base/memory.h"
#include "core/policy/formula.h"
#include "core/policy/name.h"

/* `clauses` is zeroed if the formula has too many. */
static lk_status check_all_matter(const lk_formula *formula, const lk_access *clauses,
                                  lk_error *err)
{
    lk_holder_set used = lk_holders_with_parts(clauses);
    if (clauses->part_count == 0) {
        LK_TRY(lk_formula_mattering(&used, formula, err));
    }
    for (size_t holder = 0; holder < formula->holder_count; holder++) {
        if (!lk_bits_has(used.bits, holder)) {
            return LK_FAIL(err, LK_E_POLICY,
                           "\"%s\" can never matter: any group that could recover with this holder "
                           "could recover without. Remove the name, or check the brackets",
                           formula->holders[holder].text);
        }
    }
    return LK_OK;
}

static lk_status keep_text(lk_policy *policy, const lk_formula *formula, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_formula_write(&text, formula);
    LK_TRY(lk_buf_check(&text, err));
    LK_TRY(lk_check_policy_length(text.length, err));
    policy->text = lk_strdup(lk_buf_text(&text));
    return policy->text == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status find_access(lk_access *access, lk_formula *formula, lk_policy_form form,
                             lk_error *err)
{
    const lk_status listed = lk_formula_clauses(access, formula, err);
    LK_TRY(listed == LK_E_LIMIT ? LK_OK : listed);
    LK_TRY(check_all_matter(formula, access, err));
    if (listed == LK_OK && (form == LK_POLICY_CLAUSES || formula->holder_count == 1)) {
        return LK_OK;
    }
    if (form == LK_POLICY_ONE_COMMITTEE) {
        lk_access_free(access);
    }
    return lk_formula_committees(access, formula, form == LK_POLICY_ONE_COMMITTEE, err);
}

lk_status lk_policy_parse(lk_policy *policy, const char *text, size_t length, lk_error *err)
{
    return lk_policy_parse_as(policy, text, length, LK_POLICY_CLAUSES, err);
}

lk_status lk_policy_parse_as(lk_policy *policy, const char *text, size_t length,
                             lk_policy_form form, lk_error *err)
{
    *policy = (lk_policy){0};
    LK_AUTO(lk_policy) parsed = {0};
    LK_AUTO(lk_formula) formula = {0};
    LK_TRY(lk_formula_parse(&formula, text, length, err));
    LK_TRY(lk_names_check(formula.holders, formula.holder_count, err));
    LK_TRY(keep_text(&parsed, &formula, err));
    LK_TRY(find_access(&parsed.access, &formula, form, err));
    *policy = LK_TAKE(parsed);
    return LK_OK;
}

void lk_policy_free(lk_policy *policy)
{
    lk_access_free(&policy->access);
    lk_free(policy->text);
    policy->text = NULL;
}
