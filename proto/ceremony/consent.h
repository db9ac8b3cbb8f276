/* A ceremony's terms in words: all that a holder's consent can bring about. */
#ifndef LK_PROTO_CEREMONY_CONSENT_H
#define LK_PROTO_CEREMONY_CONSENT_H

#include "proto/ceremony/terms.h"
#include "proto/text/labelled.h"

/* Appends every term as lines for a person, with users' text as lk_labelled_write shows it. */
void lk_terms_describe(lk_buf *out, size_t columns, const lk_terms *terms);

/* Appends, as one line with no end, what the purpose alone would not lead a holder to expect. */
void lk_terms_warning(lk_buf *out, const lk_terms *terms);

#endif
