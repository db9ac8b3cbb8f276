/* The tables, and the migrations that lead from one version of them to the next. */
#ifndef LK_STORAGE_SCHEMA_H
#define LK_STORAGE_SCHEMA_H

#include "server/storage/driver/db.h"

/* The version that this release reads and writes. */
int64_t lk_schema_latest(void);

/* 0 for a database with none of our tables. LK_E_VERSION if a later release wrote it. */
LK_MUST lk_status lk_schema_version(lk_db *db, int64_t *version, lk_error *err);

/* LK_E_VERSION if `version` is of a later release. */
LK_MUST lk_status lk_schema_check(int64_t version, lk_error *err);

/* Begins a transaction that no other migration overlaps. The caller ends it. */
LK_MUST lk_status lk_schema_begin(lk_db *db, lk_error *err);

/* Within that transaction, brings the tables up to `version`. */
LK_MUST lk_status lk_schema_migrate(lk_db *db, int64_t version, lk_error *err);

#endif
