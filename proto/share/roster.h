/*
 * The roster of a blind deal: its holders' possession keys, signed by the deal's own key, so that
 * its dealer cannot make up approvers. Public. Each `keys` is in the manifest's order of holders.
 */
#ifndef LK_PROTO_SHARE_ROSTER_H
#define LK_PROTO_SHARE_ROSTER_H

#include "proto/share/manifest.h"

LK_MUST lk_status lk_roster_sign(lk_buf *token, const lk_manifest *manifest,
                                 const lk_public_key *keys, const lk_signer *signer, lk_error *err);

/* Verifies it, and gives a key for each holder of the manifest. LK_E_INPUT otherwise. */
LK_MUST lk_status lk_roster_read(lk_public_key keys[LK_MAX_HOLDERS], const lk_manifest *manifest,
                                 const char *token, lk_error *err);

/* What "deal.created" logs as `keys`, for every deal. */
lk_digest lk_roster_digest(const lk_public_key *keys, size_t count);

#endif
