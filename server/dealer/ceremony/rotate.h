/* Rotation: the same secret in a new deal, which is pending until its holders prove possession. */
#ifndef LK_SERVER_DEALER_CEREMONY_ROTATE_H
#define LK_SERVER_DEALER_CEREMONY_ROTATE_H

#include "lib/deal.h"
#include "server/dealer/ceremony/loaded.h"

/*
 * Adds `rotation`, `returning` and `leaving` to the terms of a new ceremony. `changes` is what the
 * operator asked for, or NULL; the rest comes from the old deal. It makes a trial design: slow.
 */
LK_MUST lk_status lk_rotation_terms(json_t **terms, const lk_loaded_deal *deal, json_t *changes,
                                    lk_error *err);

/* LK_E_CONFLICT if a revocation or appointment since has changed what the terms amount to. */
LK_MUST lk_status lk_rotation_check(const lk_loaded_deal *deal, const lk_terms *terms,
                                    lk_error *err);

/* Deals the secret again, and appends the result as JSON, which is secret. Slow. */
LK_MUST lk_status lk_rotation_make(lk_deal *made, lk_buf *result, const lk_dealer *dealer,
                                   const lk_terms *terms, const lk_buf *secret, lk_error *err);

/* Stores the new deal as pending, in the place of any that an earlier rotation left so. */
LK_MUST lk_status lk_rotation_store(lk_tx *tx, const lk_dealer *dealer, const lk_deal *made,
                                    const lk_terms *terms, lk_error *err);

/*
 * Within lk_store_write, before the pending deal `id` is added: makes it the outcome of a blind
 * rotation of deal `old`. LK_E_CONFLICT unless one was collected.
 */
LK_MUST lk_status lk_rotation_adopt(lk_tx *tx, const char *old, const char *id, const char *actor,
                                    lk_error *err);

/*
 * If `prover` completes a quorum of proofs for a pending deal, it replaces the old one now.
 * LK_E_STORAGE if its stored copy is damaged.
 */
LK_MUST lk_status lk_rotation_advance(lk_tx *tx, const lk_dealer *dealer,
                                      const lk_loaded_deal *deal, size_t prover, const char *actor,
                                      lk_error *err);

#endif
