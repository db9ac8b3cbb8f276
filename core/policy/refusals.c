/* The refusals that a policy and a holder list share. */
#include "core/policy/formula.h"
#include "core/policy/policy.h"

lk_status lk_check_policy_length(size_t length, lk_error *err)
{
    if (length > LK_MAX_POLICY_TEXT) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the policy is longer than the limit of %d KiB. Shorten it with K of (...)",
                       LK_MAX_POLICY_TEXT / 1024);
    }
    return LK_OK;
}

lk_status lk_check_holder_count(size_t count, lk_error *err)
{
    if (count > LK_MAX_HOLDERS) {
        return LK_FAIL(err, LK_E_LIMIT, "there are more holders than the limit of %d",
                       LK_MAX_HOLDERS);
    }
    return LK_OK;
}

lk_status lk_check_threshold(size_t needed, size_t listed, lk_error *err)
{
    if (needed == 0) {
        return LK_FAIL(err, LK_E_POLICY, "a threshold of 0 would need nobody. Use 1 or more");
    }
    if (needed > listed) {
        return LK_FAIL(err, LK_E_POLICY,
                       "the threshold is impossible: it asks for more than the %zu listed. Lower "
                       "it, or list more holders",
                       listed);
    }
    return LK_OK;
}
