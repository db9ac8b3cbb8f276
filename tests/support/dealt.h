/* A deal in memory, with everything that the dealer would have wiped. Failure aborts. */
#ifndef LK_TESTS_DEALT_H
#define LK_TESTS_DEALT_H

#include "core/scheme/seal.h"

typedef struct {
    lk_design design;
    lk_sealing sealing;
    lk_sealed_deal sealed; /* points into this struct, so do not move it */
    lk_holdings holdings[LK_MAX_HOLDERS];
} dealt;

LK_MUST lk_status design_for(lk_design *design, const char *policy, const lk_design_options *wishes,
                             lk_rng *rng, lk_error *err);

/* The base entries of all parts: for a policy, the dealt critical set. Free with lk_free. */
lk_entry *design_entries(const lk_design *design, size_t *count);

/* Seals the secret under deal->design, and hands out the holdings. */
void dealt_seal(dealt *deal, const void *secret, size_t length);

/* Bit i of `present` stands for holder i. */
LK_MUST lk_status dealt_recover(lk_buf *secret, const dealt *deal, uint64_t present);

/* All the entries of those holders. Free with lk_free. */
lk_entry *dealt_entries(const dealt *deal, uint64_t present, size_t *count);

void dealt_free(dealt *deal);

#endif
