/* A holder's signed demand that a ceremony stop. Public, and it needs no invitation. */
#ifndef LK_PROTO_CEREMONY_VETO_H
#define LK_PROTO_CEREMONY_VETO_H

#include "proto/ceremony/statement.h"

/* Start from {0}. Believe nothing in it before lk_statement_check on `by`. */
typedef struct {
    lk_statement by;
    lk_public_key dealer; /* whose receipt to believe, for one who delivers it and has no share */
} lk_veto;

/* Each of these three fills `veto`, which needs freeing in any case. */
LK_MUST lk_status lk_veto_sign(lk_veto *veto, const lk_ceremony_id *ceremony,
                               const lk_manifest *manifest, const lk_share *share, lk_error *err);

/* From the token. LK_E_PROOF unless it is intact. */
LK_MUST lk_status lk_veto_open(lk_veto *veto, const char *token, size_t length, lk_error *err);

/* From a file, in any form that a share file may take. */
LK_MUST lk_status lk_veto_read(lk_veto *veto, const void *bytes, size_t length, lk_error *err);

/* Appends the file: a few lines for a person, then the block. */
void lk_veto_write(lk_buf *out, const lk_veto *veto);

void lk_veto_free(lk_veto *veto);

#endif
