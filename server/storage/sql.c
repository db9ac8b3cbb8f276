#include "server/storage/sql.h"

#include <string.h>

#include "core/base/memory.h"
#include "server/storage/internal.h"

/* SQLite may end a transaction when the disk fails; a later write would then stand alone. */
static lk_status check_open(const lk_tx *tx, lk_error *err)
{
    if (tx->writing && !tx->db->lost && !tx->db->driver->in_transaction(tx->db)) {
        return LK_FAIL(err, LK_E_STORAGE, "the transaction failed and was undone; try again");
    }
    return LK_OK;
}

lk_status lk_sql_each(lk_tx *tx, const lk_query *query, lk_row_visitor *visit, void *context,
                      lk_error *err)
{
    LK_TRY(check_open(tx, err));
    return lk_db_each(tx->db, query, visit, context, err);
}

lk_status lk_sql_run(lk_tx *tx, const lk_query *query, lk_error *err)
{
    return lk_sql_guess(tx, query, &(int64_t){0}, err);
}

lk_status lk_sql_number(lk_tx *tx, const lk_query *query, int64_t *number, lk_error *err)
{
    *number = 0;
    return lk_sql_each(tx, query, lk_row_integer, number, err);
}

lk_status lk_sql_guess(lk_tx *tx, const lk_query *query, int64_t *number, lk_error *err)
{
    if (!tx->guesses) {
        return lk_sql_number(tx, query, number, err);
    }
    LK_TRY(check_open(tx, err));
    return lk_db_guess(tx->db, query, number, err);
}

/* One block holds the columns and, after them, their bytes. */
lk_status lk_row_keep(const lk_value *row, void *context, lk_error *err)
{
    lk_rows *rows = context;
    LK_TRY(LK_GROW(rows->items, rows->count + 1, err));
    size_t size = LK_MAX_COLUMNS * sizeof *row;
    for (size_t i = 0; i < LK_MAX_COLUMNS; i++) {
        size += row[i].length + 1;
    }
    lk_value *columns = lk_alloc(size, 1);
    if (columns == NULL) {
        return LK_NO_MEMORY(err);
    }
    char *bytes = (char *)(columns + LK_MAX_COLUMNS);
    for (size_t i = 0; i < LK_MAX_COLUMNS; i++) {
        columns[i] = row[i];
        columns[i].text = memcpy(bytes, row[i].text, row[i].length);
        bytes += row[i].length + 1;
    }
    rows->items[rows->count++].columns = columns;
    return LK_OK;
}

lk_status lk_sql_rows(lk_tx *tx, const lk_query *query, lk_rows *rows, lk_error *err)
{
    lk_rows_free(rows);
    return lk_sql_each(tx, query, lk_row_keep, rows, err);
}

lk_status lk_sql_rows_later(lk_tx *tx, const lk_query *query, lk_rows *rows, lk_error *err)
{
    lk_rows_free(rows);
    return lk_db_later(tx->db, query, lk_row_keep, rows, err);
}

void lk_rows_free(lk_rows *rows)
{
    for (size_t i = 0; i < rows->count; i++) {
        lk_free(rows->items[i].columns);
    }
    lk_free(rows->items);
    *rows = (lk_rows){0};
}
