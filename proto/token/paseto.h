/* PASETO v4.public tokens: signed, not encrypted, with no footer and no expiry. */
#ifndef LK_PROTO_PASETO_H
#define LK_PROTO_PASETO_H

#include "proto/json/json.h"

#define LK_TOKEN_HEADER "v4.public."
#define LK_PASERK_HEADER "k4.public."

enum {
    LK_FORMAT_VERSION = 1,           /* the `version` claim of every token, except... */
    LK_COMMITTEE_VERSION = 2,        /* ...the manifest and shares of a deal with committees */
    LK_LATER_INVITATION_VERSION = 2, /* ...and an invitation that is blind, or for an SSH key */
    LK_SEED_BYTES = 32,
    LK_DIGEST_BYTES = 32
};

typedef struct {
    uint8_t bytes[32];
} lk_public_key;

/* An Ed25519 key pair, for tokens only. Secret: keep it in lk_alloc_locked memory. */
typedef struct lk_signer {
    uint8_t secret[64];
    lk_public_key public_key;
} lk_signer;

void lk_signer_generate(lk_signer *signer);
void lk_signer_from_seed(lk_signer *signer, const uint8_t seed[LK_SEED_BYTES]);

/* A public key as PASERK text: "k4.public.…". */
typedef struct {
    char text[sizeof LK_PASERK_HEADER + 43];
} lk_paserk;

lk_paserk lk_paserk_of(const lk_public_key *key);
LK_MUST bool lk_paserk_parse(lk_public_key *key, const char *text);

/* BLAKE2b-256, by which a share names its manifest and a manifest its sealed secret. */
typedef struct {
    uint8_t bytes[LK_DIGEST_BYTES];
} lk_digest;

lk_digest lk_digest_of(const void *bytes, size_t length);
bool lk_digest_equal(const lk_digest *a, const lk_digest *b);

/* Each kind has its own implicit assertion, so no token passes for another kind. */
typedef enum {
    LK_TOKEN_SHARE,      /* "latinkey share"; a bad one gives LK_E_SHARE */
    LK_TOKEN_MANIFEST,   /* "latinkey manifest"; LK_E_SHARE */
    LK_TOKEN_INVITATION, /* "latinkey invitation"; LK_E_INVITATION */
    LK_TOKEN_PROOF,      /* "latinkey proof", signed with a possession key; LK_E_PROOF */
    LK_TOKEN_TLS,        /* "latinkey tls"; LK_E_NETWORK */
    LK_TOKEN_LOG_HEAD,   /* "latinkey log head"; LK_E_LOG_BROKEN */
    LK_TOKEN_APPROVAL,   /* "latinkey approval", signed with a possession key; LK_E_PROOF */
    LK_TOKEN_VETO,       /* "latinkey veto", likewise; LK_E_PROOF */
    LK_TOKEN_RECEIPT,    /* "latinkey receipt"; LK_E_NETWORK */
    LK_TOKEN_ROSTER,     /* "latinkey roster"; LK_E_INPUT */
    LK_TOKEN_KEY_CHANGE  /* "latinkey key change"; LK_E_LOG_BROKEN */
} lk_token_kind;

/* Appends what a signature covers: PASETO's encoding of header, message, footer and assertion. */
void lk_token_signed_bytes(lk_buf *out, lk_token_kind kind, const uint8_t *message, size_t length);

/*
 * Appends a token whose claims are `version`, `iat` (now) and then `claims`: an object that is not
 * empty and has neither. NULL, from a failed json_pack, gives LK_E_MEMORY.
 */
LK_MUST lk_status lk_token_sign(lk_buf *token, lk_token_kind kind, const json_t *claims,
                                const lk_signer *signer, lk_error *err);

/* The same for claims that are already the text of such an object, and for any version. */
LK_MUST lk_status lk_token_sign_text(lk_buf *token, lk_token_kind kind, size_t version,
                                     const lk_buf *claims, const lk_signer *signer, lk_error *err);

/*
 * Checks the signature, then the version (LK_E_VERSION if later than ours), and returns the claims.
 * Release them with json_decref.
 */
LK_MUST lk_status lk_token_verify(json_t **claims, lk_token_kind kind, const char *text,
                                  size_t length, const lk_public_key *key, lk_error *err);

/* Verification in two steps, for tokens whose claims say which key to use. */
typedef struct {
    lk_token_kind kind;
    lk_buf body;
    json_t *claims; /* not to be trusted before lk_token_check */
} lk_token;

LK_MUST lk_status lk_token_open(lk_token *token, lk_token_kind kind, const char *text,
                                size_t length, lk_error *err);
LK_MUST lk_status lk_token_check(const lk_token *token, const lk_public_key *key, lk_error *err);
void lk_token_free(lk_token *token);

#endif
