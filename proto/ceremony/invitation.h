/* An invitation: a ceremony's terms, the way to its dealer and its code, signed by the dealer. */
#ifndef LK_PROTO_CEREMONY_INVITATION_H
#define LK_PROTO_CEREMONY_INVITATION_H

#include "proto/ceremony/terms.h"

enum {
    LK_CODE_BYTES = 32
};

/* Start from {0}. The token, the code and `terms.json`, which holds all claims, are secret. */
typedef struct {
    lk_buf token;
    lk_terms terms;
    const char *url;
    const char *pin;
    int64_t issued; /* by the dealer's clock */
    uint8_t code[LK_CODE_BYTES];
} lk_invitation;

/* Draws a code and appends the token. */
LK_MUST lk_status lk_invitation_sign(lk_buf *token, const lk_terms *terms, const char *url,
                                     const char *pin, const lk_signer *signer, lk_error *err);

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

/* Call it after a failure too. */
void lk_invitation_free(lk_invitation *invitation);

#endif
