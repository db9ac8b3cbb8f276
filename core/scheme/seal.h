/* Sealing a secret under a design, and opening it. docs/formats.md gives the exact bytes. */
#ifndef LK_SCHEME_SEAL_H
#define LK_SCHEME_SEAL_H

#include "core/scheme/holding.h"

enum {
    LK_DEAL_ID_BYTES = 16,
    LK_WRAP_BYTES = 80 /* a key commitment, the data key encrypted, and its tag */
};

typedef struct {
    uint8_t bytes[LK_WRAP_BYTES];
} lk_wrap;

typedef struct {
    lk_part_key *keys; /* one for each part, and zeros for a point part; secret */
    lk_wrap *wraps;    /* one for each slot; public */
    lk_buf sealed;     /* the padded secret, encrypted; public */
} lk_sealing;

/* Draws the part keys and a data key. LK_E_LIMIT unless the secret has 1 to LK_MAX_SECRET bytes. */
LK_MUST lk_status lk_seal(lk_sealing *sealing, const lk_design *design,
                          const uint8_t deal[LK_DEAL_ID_BYTES], const uint8_t *secret,
                          size_t length, lk_error *err);
void lk_sealing_free(lk_sealing *sealing);

/* The bytes of a sealed secret that has `length` bytes. */
size_t lk_sealed_length(size_t length);

/* The public side of a deal, as recovery finds it. Everything is borrowed. */
typedef struct {
    const lk_description *description;
    const uint8_t *deal; /* LK_DEAL_ID_BYTES */
    const lk_wrap *wraps;
    const uint8_t *sealed;
    size_t sealed_length;
} lk_sealed_deal;

/*
 * Opens the committees that the points meet, completes the square from the entries, proves it
 * unique, opens a slot and appends the exact secret to `secret`. `given` has a holding or NULL for
 * each part. LK_E_NOT_ENOUGH if they cover no slot; LK_E_SHARE if they do not fit the deal.
 */
LK_MUST lk_status lk_recover(lk_buf *secret, const lk_sealed_deal *deal,
                             const lk_holding *const *given, lk_error *err);

/*
 * Makes a holding of each part in `wanted`, for an appointment: a copy of the one in `by_part`, or
 * else from a committee's box or by interpolation. That opens committees' keys, so it needs the
 * consent that a recovery needs. LK_E_NOT_ENOUGH unless lk_access_rebuildable has all of `wanted`.
 * The sealed secret is not used.
 */
LK_MUST lk_status lk_holdings_rebuild(lk_holdings *rebuilt, const lk_sealed_deal *deal,
                                      const lk_holding *const *by_part, const lk_part_set *wanted,
                                      lk_error *err);

/* The last step of lk_recover: opens one slot with a square and `keys`, one for each part. */
LK_MUST lk_status lk_unseal(lk_buf *secret, const lk_sealed_deal *deal, size_t slot,
                            const lk_square *square, const lk_part_key *keys, lk_error *err);

#endif
