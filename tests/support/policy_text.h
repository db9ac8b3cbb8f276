/* Policies too long to write by hand. */
#ifndef LK_TESTS_POLICY_TEXT_H
#define LK_TESTS_POLICY_TEXT_H

#include "core/base/random.h"
#include "core/policy/policy.h"

/* Appends `needed of (PREFIX0, PREFIX1, ...)`. */
void policy_text_threshold(lk_buf *text, size_t needed, size_t count, const char *prefix);

/* Appends `(a0 INNER b0) OUTER (a1 INNER b1) ...`. */
void policy_text_pairs(lk_buf *text, size_t count, const char *inner, const char *outer);

/* Appends `(h3 INNER h17 INNER h40) OUTER ...`, with no structure to exploit. */
void policy_text_tangle(lk_buf *text, lk_rng *rng, uint32_t holders, size_t count,
                        const char *inner, const char *outer);

/* Parses the text, and frees it. */
LK_MUST lk_status policy_text_parse(lk_policy *policy, lk_buf *text, lk_error *err);

#endif
