/* Shamir's scheme along a committee's gates, over libsodium's scalars. Private to core/scheme. */
#ifndef LK_SCHEME_SHAMIR_H
#define LK_SCHEME_SHAMIR_H

#include "core/scheme/holding.h"

/*
 * One pass over all committees of a deal, in their order. A holder's points are listed in the order
 * in which such a pass meets them.
 */
typedef struct {
    const lk_access *access;
    const lk_holding *const *by_part; /* what is held, checked to fit; not for splitting */
    /*
     * For each part, room for its points or NULL. If the array itself is not NULL, joining fills
     * that room from each gate that is met, and checks every point that is held against its gate.
     */
    lk_point *const *wanted;
    uint32_t passed[LK_MAX_PARTS]; /* how many points of each part the pass has met */
} lk_gate_pass;

/* Shares `value` out among a gate's members, into `pass->wanted`. */
LK_MUST lk_status lk_shamir_split(lk_gate_pass *pass, size_t gate, const lk_point *value,
                                  lk_error *err);

/* Sets `*met`, and if so the gate's value. LK_E_SHARE if a checked point is off its polynomial. */
LK_MUST lk_status lk_shamir_join(lk_point *value, bool *met, lk_gate_pass *pass, size_t gate,
                                 lk_error *err);

/* A public number as a scalar. */
lk_point lk_point_of(int64_t number);

#endif
