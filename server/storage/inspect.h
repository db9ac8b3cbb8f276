/* Looking at a database without changing it. */
#ifndef LK_STORAGE_INSPECT_H
#define LK_STORAGE_INSPECT_H

#include "server/storage/store.h"

/*
 * Runs `work` once, on one snapshot of a database of any version, with no migration. Fails if it is
 * not `signer`'s, unless that is NULL, and with LK_E_NOT_FOUND if it is missing or empty.
 */
LK_MUST lk_status lk_inspect(const char *location, const lk_signer *signer, lk_work *work,
                             void *context, lk_error *err);

/* LK_E_CONFLICT if the data has moved on to PostgreSQL, LK_E_LOG_BROKEN if commits were lost. */
LK_MUST lk_status lk_inspect_current(lk_tx *tx, lk_error *err);

/* The same, after SQLite has examined its file. */
LK_MUST lk_status lk_inspect_database(lk_tx *tx, lk_error *err);

/* LK_E_STORAGE if fewer tokens are revoked than the log says. */
LK_MUST lk_status lk_inspect_tokens(lk_tx *tx, lk_error *err);

/* `id` is borrowed. The visitor must not use the transaction. */
typedef lk_status lk_id_visitor(const char *id, void *context, lk_error *err);

/* Visits the deals that the log says were made, and that have no row. */
LK_MUST lk_status lk_inspect_vanished(lk_tx *tx, lk_id_visitor *visit, void *context,
                                      lk_error *err);

/* Whether `bearer`, which is secret, is or ever was a token of this database. */
LK_MUST lk_status lk_token_was_issued(lk_tx *tx, const char *bearer, bool *issued, lk_error *err);

#endif
