/*
 * What approvals and vetoes have in common: a token by which one holder speaks of one ceremony,
 * signed with their share's possession key. Public.
 */
#ifndef LK_PROTO_CEREMONY_STATEMENT_H
#define LK_PROTO_CEREMONY_STATEMENT_H

#include "proto/ceremony/terms.h"
#include "proto/share/share.h"
#include "proto/text/armor.h"

/*
 * Start from {0}. The token names the key that signed it, so anybody can tell that it is intact.
 * Only lk_statement_check tells that it is the holder's.
 */
typedef struct {
    lk_buf token;
    json_t *claims;
    lk_ceremony_id ceremony;
    lk_deal_id deal;
    lk_name holder;
    lk_public_key key;
} lk_statement;

/* Appends a token with the members above, and then the claims of `more`. */
LK_MUST lk_status lk_statement_sign(lk_buf *token, lk_token_kind kind,
                                    const lk_ceremony_id *ceremony, const lk_deal_id *deal,
                                    const lk_share *share, json_t *more, lk_error *err);

/* LK_E_PROOF unless the token is signed by the key that it names. Free `statement` in any case. */
LK_MUST lk_status lk_statement_open(lk_statement *statement, lk_token_kind kind, const char *token,
                                    size_t length, lk_error *err);

/* The same for the one approval or veto in normalised text, which may quote it many times. */
LK_MUST lk_status lk_statement_find(lk_statement *statement, lk_token_kind kind,
                                    const lk_buf *normal, lk_error *err);

/* LK_E_PROOF unless it is of this ceremony and deal, and signed with the holder's `possession`. */
LK_MUST lk_status lk_statement_check(const lk_statement *statement, const lk_terms *terms,
                                     const lk_public_key *possession, lk_error *err);

/* Appends the lines for a person that say whose it is and for what. */
void lk_statement_describe(lk_buf *out, const lk_statement *statement);

void lk_statement_free(lk_statement *statement);

#endif
