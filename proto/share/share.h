/* A share: one holder's signed token. docs/formats.md gives its claims. */
#ifndef LK_PROTO_SHARE_SHARE_H
#define LK_PROTO_SHARE_SHARE_H

#include "proto/share/manifest.h"

enum {
    LK_ENDORSED_VERSION = 2 /* of the share of an appointee of a blind deal */
};

/* The token and the holdings are secret. Owns its members. */
typedef struct {
    lk_buf token;
    lk_name holder;
    lk_name stands_for; /* empty unless the holder was appointed after the deal */
    int64_t issued;
    lk_holdings holdings; /* by rising part, each with its offset */
} lk_share;

/*
 * Appends the token for a holder of the manifest, with `stands_for` NULL; or for a substitute,
 * whose name the manifest must not list. The holdings must be in the order of their parts.
 */
LK_MUST lk_status lk_share_sign(lk_buf *token, const lk_manifest *manifest, const lk_name *holder,
                                const lk_name *stands_for, const lk_holdings *holdings,
                                const lk_signer *signer, lk_error *err);

/* Appends the claims of that token, from `"deal"` to the closing brace. */
LK_MUST lk_status lk_share_claims(lk_buf *claims, const lk_manifest *manifest,
                                  const lk_name *holder, const lk_name *stands_for,
                                  const lk_holdings *holdings, lk_error *err);

/* Whether a token starts as that of an appointee of a blind deal does: see appointee.h. */
bool lk_share_is_endorsed(const lk_buf *token);

/* Appends what the inviter signs for such a token. `digest` is that of its claims. */
void lk_share_endorsed_bytes(lk_buf *out, const lk_manifest *manifest, const lk_name *holder,
                             const lk_name *stands_for, const lk_digest *digest);

/* Which manifest an opened token names. LK_E_SHARE if it names none. */
LK_MUST lk_status lk_share_manifest_digest(lk_digest *digest, const lk_token *token, lk_error *err);

/*
 * Verifies a token, opened from `text`, against its manifest and validates every claim. LK_E_SHARE
 * or LK_E_VERSION otherwise, with `share` zeroed. For share files, use a pool.
 */
LK_MUST lk_status lk_share_read(lk_share *share, const lk_token *token, const lk_buf *text,
                                const lk_manifest *manifest, lk_error *err);

lk_part_set lk_share_parts(const lk_share *share);

/*
 * The possession key, which only those who have the token can derive. The dealer keeps its public
 * half, and a holder answers a challenge by signing an LK_TOKEN_PROOF with it. Wipe it after use.
 */
void lk_share_possession_key(lk_signer *key, const lk_buf *token);

/* Accepts a zeroed value. */
void lk_share_free(lk_share *share);

#endif
