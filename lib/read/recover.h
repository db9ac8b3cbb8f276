/* Step 5 of reading: from verified holdings to the secret. Every recovery passes through here. */
#ifndef LK_LIB_READ_RECOVER_H
#define LK_LIB_READ_RECOVER_H

#include "proto/share/manifest.h"

/* As lk_recover, for what `count` holders have of the deal. `sealed` matches the manifest. */
LK_MUST lk_status lk_recover_holdings(lk_buf *secret, const lk_manifest *manifest,
                                      const lk_buf *sealed, const lk_holdings *const *holdings,
                                      size_t count, lk_error *err);

#endif
