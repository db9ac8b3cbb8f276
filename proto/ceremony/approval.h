/* A holder's signed consent to the exact terms of one ceremony. Public: the audit log keeps it. */
#ifndef LK_PROTO_CEREMONY_APPROVAL_H
#define LK_PROTO_CEREMONY_APPROVAL_H

#include "proto/ceremony/invitation.h"
#include "proto/ceremony/statement.h"

/* What the holder who gives entries in a blind appointment asks the dealer to sign and to keep. */
typedef struct {
    lk_public_key possession; /* the appointee's */
    lk_digest entries;
} lk_appointee_claims;

/* Start from {0}. */
typedef struct {
    lk_statement by;
    lk_digest terms;      /* as lk_terms_digest gives it */
    lk_digest invitation; /* of the token */
    bool has_share;       /* false in a drill, and for mere consent to a blind appointment */
    lk_digest share;      /* of the binary age file */
    bool appoints;
    lk_appointee_claims appointee;
} lk_approval;

/* Appends the token. `encrypted` is the binary age file, or empty; `appointee` may be NULL. */
LK_MUST lk_status lk_approval_sign(lk_buf *token, const lk_invitation *invitation,
                                   const lk_share *share, const lk_buf *encrypted,
                                   const lk_appointee_claims *appointee, lk_error *err);

/* As lk_statement_open and lk_statement_find. Believe nothing in it before lk_approval_check. */
LK_MUST lk_status lk_approval_open(lk_approval *approval, const char *token, size_t length,
                                   lk_error *err);
LK_MUST lk_status lk_approval_find(lk_approval *approval, const lk_buf *normal, lk_error *err);

/*
 * LK_E_PROOF unless the owner of `possession` approved exactly these terms, with a share if and
 * only if they call for one. The caller looks up `possession` by `by.holder`.
 */
LK_MUST lk_status lk_approval_check(const lk_approval *approval, const lk_terms *terms,
                                    const lk_public_key *possession, lk_error *err);

/* For those who have the invitation: LK_E_PROOF unless the approval answers this very one. */
LK_MUST lk_status lk_approval_check_invitation(const lk_approval *approval,
                                               const lk_invitation *invitation, lk_error *err);

void lk_approval_free(lk_approval *approval);

#endif
