/*
 * The dealer's database, and the transactions through which everything reads and writes it.
 * deals.h, tokens.h and log.h hold the operations. Any thread may use a store.
 */
#ifndef LK_STORAGE_STORE_H
#define LK_STORAGE_STORE_H

#include <stdbool.h>

#include "proto/token/paseto.h"

typedef struct lk_store lk_store;
typedef struct lk_tx lk_tx;

/*
 * `location` is a postgresql:// URL, which may hold a password, or the path of an SQLite file.
 * Creates or migrates the schema and ties a new database to `signer`, which must outlive the store.
 * LK_E_CONFLICT if the database belongs to another key; LK_E_VERSION if a later release wrote it;
 * LK_E_UNAVAILABLE if PostgreSQL does not answer.
 */
LK_MUST lk_status lk_store_open(lk_store **store, const char *location, const lk_signer *signer,
                                lk_error *err);

/* Accepts NULL. No transaction may be running. */
void lk_store_close(lk_store *store);

bool lk_store_is_url(const char *location);

/* Whether a dealer's key is already tied to the database. Creates nothing. */
LK_MUST lk_status lk_store_has_dealer(const char *location, bool *tied, lk_error *err);

/* A trial write, which is committed like any other and changes nothing. */
LK_MUST lk_status lk_store_ping(lk_store *store, lk_error *err);

/*
 * The result of a trial write that began after `asked`, in milliseconds of CLOCK_MONOTONIC. Callers
 * share trials, at most ten run in a second, and one that takes three seconds counts as failed.
 */
LK_MUST lk_status lk_store_ready(lk_store *store, int64_t asked, lk_error *err);

/* Call about once a second. Finishes an erasure that a long reader held up. */
LK_MUST lk_status lk_store_maintain(lk_store *store, lk_error *err);

/*
 * The body of a transaction. It may run on another thread, and again after a lost connection or
 * a wrong guess (sql.h), so it starts by resetting its outputs. It leaves slow computing to its
 * caller, never starts another transaction, and returns any storage failure that it meets.
 */
typedef lk_status lk_work(lk_tx *tx, void *context, lk_error *err);

/*
 * Runs `work` on one snapshot. Never waits for a writer. Reads and writes alike fail with
 * LK_E_LOG_BROKEN once the database has lost commits, until an operator resumes the log.
 */
LK_MUST lk_status lk_store_read(lk_store *store, lk_work *work, void *context, lk_error *err);

/* As lk_store_read, for work of a single query: that is a snapshot without BEGIN and COMMIT. */
LK_MUST lk_status lk_store_read_one(lk_store *store, lk_work *work, void *context, lk_error *err);

/*
 * Runs `work` alone among the writers of all replicas, so what it reads stays true until it ends.
 * LK_OK means that its writes are durable. If it fails they are undone.
 * Callers that wait at the same time share one commit. After LK_E_UNAVAILABLE the work may or may
 * not have been committed: release no result.
 */
LK_MUST lk_status lk_store_write(lk_store *store, lk_work *work, void *context, lk_error *err);

/* Whether a write of this thread was committed, or may have been, since the last such call. */
bool lk_store_take_committed(void);

/* Undoes what the work has written. */
LK_MUST lk_status lk_tx_undo(lk_tx *tx, lk_error *err);

/*
 * Says that the work deletes or overwrites a column that must leave SQLite's files, the write-ahead
 * log included. Declare that column after {guard} (see schema.c).
 */
void lk_tx_erases(lk_tx *tx);

#endif
