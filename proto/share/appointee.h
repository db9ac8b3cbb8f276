/*
 * The share of an appointee of a blind deal, whose own key is forgotten. The appointing holder
 * drafts it, the dealer endorses its digest without seeing it, and the appointee joins the two.
 * lk_share_read then takes it, and lk_share_possession_key gives the draft's `possession`.
 */
#ifndef LK_PROTO_SHARE_APPOINTEE_H
#define LK_PROTO_SHARE_APPOINTEE_H

#include "proto/share/share.h"

/* Start from {0}. */
typedef struct {
    lk_buf token;             /* secret: a share's token with zeros for a signature */
    lk_digest digest;         /* public: what the dealer endorses */
    lk_public_key possession; /* public */
} lk_appointee_draft;

/* The dealer's signature. Public; in JSON it is base64url. */
typedef struct {
    uint8_t bytes[64];
} lk_endorsement;

/*
 * For the holder: derives `parts` from `own`, a committee's points included. `offsets` has one for
 * each of those parts, in rising order of part. LK_E_NOT_ENOUGH if `own` lacks one of them. Each
 * call gives another digest and possession key.
 */
LK_MUST lk_status lk_appointee_draft_make(lk_appointee_draft *draft, const lk_manifest *manifest,
                                          const lk_share *own, const lk_name *appointee,
                                          const lk_name *stands_for, const lk_part_set *parts,
                                          const uint32_t *offsets, lk_error *err);
void lk_appointee_draft_free(lk_appointee_draft *draft);

/* For the dealer. `signer` must be the manifest's inviter. */
LK_MUST lk_status lk_appointee_endorse(lk_endorsement *endorsement, const lk_manifest *manifest,
                                       const lk_name *appointee, const lk_name *stands_for,
                                       const lk_digest *digest, const lk_signer *signer,
                                       lk_error *err);

/*
 * For the appointee: joins a draft's token and its endorsement, and verifies the result as any
 * reader will. lk_share_file_write makes the file. LK_E_SHARE otherwise, with `share` zeroed.
 */
LK_MUST lk_status lk_appointee_join(lk_share *share, const lk_manifest *manifest,
                                    const lk_buf *draft, const lk_endorsement *endorsement,
                                    lk_error *err);

#endif
