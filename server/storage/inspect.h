/* Looking at a database without changing it. */
#ifndef LK_STORAGE_INSPECT_H
#define LK_STORAGE_INSPECT_H

#include "server/storage/store.h"

/* Whether `bearer`, which is secret, is or ever was a token of this database. */
LK_MUST lk_status lk_token_was_issued(lk_tx *tx, const char *bearer, bool *issued, lk_error *err);

#endif
