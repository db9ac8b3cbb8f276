/* The manifest: the signed, public description of a deal. docs/formats.md gives its claims. */
#ifndef LK_PROTO_SHARE_MANIFEST_H
#define LK_PROTO_SHARE_MANIFEST_H

#include "core/scheme/seal.h"
#include "proto/token/paseto.h"

enum {
    LK_NONCE_BYTES = 16,
    LK_MAX_LABEL = 200,             /* bytes */
    LK_MAX_FILE_NAME = 255,         /* bytes */
    LK_MAX_INTERVAL = 3650 * 86400, /* seconds of a delay, or between drills */
    LK_MAX_RECOVERERS = 20,
    LK_MAX_RECOVERER_KEY = 4096 /* bytes */
};

/* 32 hexadecimal digits in lower case, or empty for none. */
typedef struct {
    char text[2 * LK_DEAL_ID_BYTES + 1];
} lk_deal_id;

/* Accepts either case. LK_E_USAGE otherwise. */
LK_MUST lk_status lk_deal_id_parse(lk_deal_id *deal, const char *text, lk_error *err);

/* Public. Owns its members. Every text in it is safe to print. */
typedef struct {
    lk_buf token;
    lk_digest digest; /* of the token */
    lk_deal_id deal;
    uint8_t id[LK_DEAL_ID_BYTES]; /* the same, as bytes */
    uint8_t nonce[LK_NONCE_BYTES];
    lk_public_key dealer;  /* signed it and the shares; of a blind deal, a key since forgotten */
    lk_public_key inviter; /* signs invitations and receipts; `dealer` unless the deal is blind */
    bool blind;
    json_t *recoverers; /* {name: key} of a blind deal, as lk_native_key_spell spells; or NULL */
    size_t delay;       /* seconds from a quorum to its result, or 0. It implies `online_only` */
    size_t drill_every; /* seconds, or 0 */
    int64_t issued;
    lk_description description; /* Θ, holders, parts and slots */
    lk_wrap *wraps;             /* one for each slot */
    lk_digest sealed;           /* of the sealed secret's bytes */
    char *policy;               /* NULL for a layout */
    char *label;                /* or NULL */
    char *file; /* the age file whose identity is the secret: a base name, or NULL */
    lk_deal_id replaces;
    bool online_only;
} lk_manifest;

/*
 * Verifies a token under the dealer's key that it names, checks that the deal id follows from that
 * key, and validates every claim. Anybody can make a manifest that passes, for a deal of their own.
 * LK_E_SHARE or LK_E_VERSION otherwise, with `manifest` zeroed.
 */
LK_MUST lk_status lk_manifest_read(lk_manifest *manifest, const char *token, size_t length,
                                   lk_error *err);

/* The format of the deal, which is the `version` of its manifest and its shares. */
static inline size_t lk_manifest_version(const lk_manifest *manifest)
{
    return manifest->description.access.committee_count > 0 ? LK_COMMITTEE_VERSION
                                                            : LK_FORMAT_VERSION;
}

/* Sets the deal id: a hash of the dealer's key and the nonce, so no other key can sign for it. */
void lk_manifest_derive_id(lk_manifest *manifest);

/* Draws a nonce, and sets it, the dealer and the deal id. */
void lk_manifest_start(lk_manifest *manifest, const lk_public_key *dealer);

/* Sets the token and its digest, from the other members. */
LK_MUST lk_status lk_manifest_sign(lk_manifest *manifest, const lk_signer *signer, lk_error *err);

/* LK_E_INPUT unless a manifest can carry this label and file name. Either may be NULL. */
LK_MUST lk_status lk_manifest_check_texts(const char *label, const char *file, lk_error *err);

/* LK_E_CONFLICT if a dealer may recover the deal only in a ceremony: it is blind or has a delay. */
LK_MUST lk_status lk_manifest_check_direct(const lk_manifest *manifest, lk_error *err);

/* The name of the recoverer whose key, in its one spelling, this is; or NULL. */
const char *lk_manifest_recoverer(const lk_manifest *manifest, const char *key);

/* Accepts a zeroed value. */
void lk_manifest_free(lk_manifest *manifest);

#endif
