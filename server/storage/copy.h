/* Copying all of a dealer's data from one database to another, of either kind. */
#ifndef LK_STORAGE_COPY_H
#define LK_STORAGE_COPY_H

#include "server/storage/driver/db.h"

/*
 * `source` is in a transaction. `target` is in that of lk_schema_begin, and must have none of our
 * tables (LK_E_EXISTS); it gets them at the source's version. The caller ends both transactions.
 */
LK_MUST lk_status lk_copy_tables(lk_db *target, lk_db *source, lk_error *err);

#endif
