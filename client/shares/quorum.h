/* Who can recover a deal, in words, so that a policy that was misread shows at once. */
#ifndef LK_SHARES_QUORUM_H
#define LK_SHARES_QUORUM_H

#include "core/scheme/design.h"

/* Appends what follows "To recover the secret, you need ". `policy` is NULL for a layout. */
LK_MUST lk_status lk_quorum_words(lk_buf *out, const char *policy,
                                  const lk_description *description, lk_error *err);

#endif
