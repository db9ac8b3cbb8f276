#include "tests/support/policy_text.h"

void policy_text_threshold(lk_buf *text, size_t needed, size_t count, const char *prefix)
{
    lk_buf_printf(text, "%zu of (", needed);
    for (size_t i = 0; i < count; i++) {
        lk_buf_printf(text, "%s%zu%s", prefix, i, i + 1 < count ? ", " : ")");
    }
}

void policy_text_pairs(lk_buf *text, size_t count, const char *inner, const char *outer)
{
    for (size_t i = 0; i < count; i++) {
        lk_buf_printf(text, "%s (a%zu %s b%zu) ", i > 0 ? outer : "", i, inner, i);
    }
}

void policy_text_tangle(lk_buf *text, lk_rng *rng, uint32_t holders, size_t count,
                        const char *inner, const char *outer)
{
    const uint32_t third = holders / 3;
    for (size_t i = 0; i < count; i++) {
        lk_buf_printf(text, "%s (", i > 0 ? outer : "");
        for (uint32_t k = 0; k < 3; k++) {
            lk_buf_printf(text, "h%u %s ", k * third + lk_rng_below(rng, third),
                          k < 2 ? inner : ")");
        }
    }
}

lk_status policy_text_parse(lk_policy *policy, lk_buf *text, lk_error *err)
{
    const lk_status status = lk_policy_parse(policy, lk_buf_text(text), text->length, err);
    lk_buf_free(text);
    return status;
}
