/* A holder's answer in a drill: its challenge, signed with their share's possession key. */
#ifndef LK_PROTO_CEREMONY_PROOF_H
#define LK_PROTO_CEREMONY_PROOF_H

#include "proto/ceremony/invitation.h"
#include "proto/share/share.h"

/* Appends the token. The challenge is the invitation's code, which no other drill has. */
LK_MUST lk_status lk_proof_sign(lk_buf *token, const lk_invitation *invitation,
                                const lk_share *share, lk_error *err);

/* Whose proof the token claims to be, so that the dealer can find their key. LK_E_PROOF if none. */
LK_MUST lk_status lk_proof_holder(lk_name *holder, const lk_token *proof, lk_error *err);

/* LK_E_PROOF unless the token is signed with `possession` and answers this very invitation. */
LK_MUST lk_status lk_proof_check(const lk_token *proof, const lk_invitation *invitation,
                                 const lk_public_key *possession, lk_error *err);

#endif
