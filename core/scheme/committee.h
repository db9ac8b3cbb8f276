/* Committees: entries and part keys in a box whose key is shared among the members. */
#ifndef LK_SCHEME_COMMITTEE_H
#define LK_SCHEME_COMMITTEE_H

#include "core/scheme/seal.h"

/* The bytes of a committee's box. */
size_t lk_committee_box_length(const lk_description *description, size_t committee);

/*
 * Draws each committee's key, and gives the design its members' points and its description the
 * boxes. `keys` are those of lk_seal. Does nothing in format 1.
 */
LK_MUST lk_status lk_committees_seal(lk_design *design, const uint8_t deal[LK_DEAL_ID_BYTES],
                                     const lk_part_key *keys, lk_error *err);

/*
 * A dealer's check of what one recovery would not use: that every point of `count` holders lies on
 * its gate's polynomial, and that every box opens to the design's entries and `keys`.
 */
LK_MUST lk_status lk_committees_check(const lk_design *design, const lk_part_key *keys,
                                      const lk_sealed_deal *deal,
                                      const lk_holdings *const *holdings, size_t count,
                                      lk_error *err);

/*
 * Opens each committee that the points in `by_part` meet. Adds all its holdings to `opened`, and to
 * `by_part` those that are missing there. `wanted` is NULL, or as in lk_gate_pass.
 * LK_E_SHARE if a holding does not fit the deal. Free `opened` after a failure too.
 */
LK_MUST lk_status lk_committees_open(lk_holdings *opened, const lk_holding **by_part,
                                     const lk_sealed_deal *deal, lk_point *const *wanted,
                                     lk_error *err);

#endif
