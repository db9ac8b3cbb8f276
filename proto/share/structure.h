/* A manifest's claims that say who may recover: order, theta, holders, parts, slots, committees. */
#ifndef LK_PROTO_SHARE_STRUCTURE_H
#define LK_PROTO_SHARE_STRUCTURE_H

#include "proto/share/manifest.h"

/* Fills the description and the wraps. On failure the caller frees the manifest. */
LK_MUST lk_status lk_structure_read(lk_manifest *manifest, json_t *claims, lk_error *err);

/* Reads a name from a signed token. */
LK_MUST bool lk_claim_name(lk_name *name, const json_t *value);

/* Turns any failure to read a token's claims into LK_E_SHARE, except a lack of memory. */
LK_MUST lk_status lk_claims_status(lk_status status, lk_error *err);

#endif
