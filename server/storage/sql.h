/*
 * For the files of server/storage that hold operations: queries within a transaction. One SQL text
 * serves both databases. No column is ever NULL; absent is 0 or "". Use RETURNING to learn whether
 * a row was changed.
 */
#ifndef LK_STORAGE_SQL_H
#define LK_STORAGE_SQL_H

#include "server/storage/driver/db.h"
#include "server/storage/store.h"

/* Rows that outlive their query. Start from zero. */
typedef struct {
    size_t count;
    struct lk_row {
        lk_value *columns;
    } * items;
} lk_rows;

/* Streams the rows to `visit`, which may be NULL. */
LK_MUST lk_status lk_sql_each(lk_tx *tx, const lk_query *query, lk_row_visitor *visit,
                              void *context, lk_error *err);

/* For a query that gives no rows. It is a guess, as below, that the query succeeds. */
LK_MUST lk_status lk_sql_run(lk_tx *tx, const lk_query *query, lk_error *err);

/* The first column of the last row, or 0 if there is no row. */
LK_MUST lk_status lk_sql_number(lk_tx *tx, const lk_query *query, int64_t *number, lk_error *err);

/*
 * As lk_sql_number, but `number` holds the likely result. In a store's write on PostgreSQL the work
 * goes on with that, and saves a round trip. If the guess proves wrong or the query fails, all is
 * undone, and the work runs again and gets the true result.
 */
LK_MUST lk_status lk_sql_guess(lk_tx *tx, const lk_query *query, int64_t *number, lk_error *err);

/* Replaces what `rows` held. Free it after a failure too. */
LK_MUST lk_status lk_sql_rows(lk_tx *tx, const lk_query *query, lk_rows *rows, lk_error *err);

/* The same, but in a read the rows may come only with its end, in one round trip for all. */
LK_MUST lk_status lk_sql_rows_later(lk_tx *tx, const lk_query *query, lk_rows *rows, lk_error *err);

typedef lk_status lk_rows_query(lk_tx *tx, const lk_query *query, lk_rows *rows, lk_error *err);

void lk_rows_free(lk_rows *rows);

/* A visitor that adds the row to the lk_rows at `context`. */
lk_row_visitor lk_row_keep;

#endif
