/* An invitation: a ceremony's terms, the way to its dealer and its code, signed by the dealer. */
#ifndef LK_PROTO_CEREMONY_INVITATION_H
#define LK_PROTO_CEREMONY_INVITATION_H

#include "proto/ceremony/terms.h"

enum {
    LK_CODE_BYTES = 32
};

/* Start from {0}. The token, the claims and the code are secret. */
typedef struct {
    lk_buf token;
    json_t *claims;
    lk_terms terms; /* whose `json` is the object that the dealer logged */
    lk_public_key dealer;
    bool takes_replies;    /* false from a dealer of release 1, which takes bare shares */
    const char *reply_key; /* the key for shares; NULL in a drill, or without `takes_replies` */
    const char *url;
    const char *pin;
    int64_t issued; /* by the dealer's clock */
    uint8_t code[LK_CODE_BYTES];
} lk_invitation;

/* A dealer, as its invitations need it. All borrowed. */
typedef struct {
    const char *url;
    const char *pin;
    const lk_signer *signer;
    const uint8_t *server_key; /* 32 secret bytes, as for lk_reply_identity */
} lk_inviter;

/* Draws a code and appends the token. */
LK_MUST lk_status lk_invitation_issue(lk_buf *token, const lk_terms *terms,
                                      const lk_inviter *inviter, lk_error *err);

/* The identity behind the `reply_key` of a ceremony that is not blind. Wipe it after use. */
void lk_reply_identity(lk_age_identity *identity, const uint8_t *server_key,
                       const lk_ceremony_id *id, const uint8_t code[LK_CODE_BYTES]);

/* Appends the file that holders get: the terms for a person, then the token. */
void lk_invitation_file_write(lk_buf *out, const lk_terms *terms, const lk_buf *token);

/* LK_E_INVITATION unless `dealer` signed the token. It does not look at the deadline. */
LK_MUST lk_status lk_invitation_verify(lk_invitation *invitation, const char *token, size_t length,
                                       const lk_public_key *dealer, lk_error *err);

/*
 * Finds and verifies the invitation in a file, in any form that a share file may take. The key
 * comes from the holder's own manifest. LK_E_FOREIGN_SHARE if the invitation is for another deal.
 */
LK_MUST lk_status lk_invitation_read(lk_invitation *invitation, const void *bytes, size_t length,
                                     const lk_manifest *manifest, lk_error *err);

/*
 * For one who delivers a reply and has no share: finds the invitation with this digest, which the
 * holder verified, and takes the dealer's key from it. LK_E_INVITATION if it is not there.
 */
LK_MUST lk_status lk_invitation_find(lk_invitation *invitation, const void *bytes, size_t length,
                                     const lk_digest *digest, lk_error *err);

/* Call it after a failure too. */
void lk_invitation_free(lk_invitation *invitation);

#endif
