/*
 * The list of tables and columns comes from an empty database in memory, built by the migrations.
 * So a new table is copied without a word here, and no name is ever taken from a backup.
 */
#include "server/storage/copy.h"

#include "core/base/buffer.h"
#include "server/storage/schema.h"
#include "server/storage/sql.h"

typedef struct {
    lk_db *target;
    const char *name;
    size_t column_count;
    lk_value_kind kinds[LK_MAX_COLUMNS];
    lk_buf columns;
    lk_buf parameters;
    lk_buf insert;
} table;

static lk_status add_column(const lk_value *row, void *context, lk_error *err)
{
    table *copied = context;
    if (copied->column_count == LK_MAX_COLUMNS) {
        return LK_FAIL(err, LK_E_INTERNAL, "table %s has too many columns", copied->name);
    }
    const char *comma = copied->column_count == 0 ? "" : ", ";
    copied->kinds[copied->column_count++] = row[1].integer != 0   ? LK_VALUE_INTEGER
                                            : row[2].integer != 0 ? LK_VALUE_TEXT
                                                                  : LK_VALUE_BLOB;
    lk_buf_printf(&copied->columns, "%s%s", comma, lk_value_text(&row[0]));
    lk_buf_printf(&copied->parameters, "%s$%zu", comma, copied->column_count);
    return LK_OK;
}

static lk_status copy_row(const lk_value *row, void *context, lk_error *err)
{
    const table *copied = context;
    lk_query insert = {.sql = lk_buf_text(&copied->insert)};
    for (size_t i = 0; i < copied->column_count; i++) {
        if (row[i].kind != copied->kinds[i]) {
            return LK_FAIL(err, LK_E_STORAGE, "column %zu holds a value of the wrong type", i + 1);
        }
        insert.values[i] = row[i];
    }
    return lk_db_each(copied->target, &insert, NULL, NULL, err);
}

static lk_status copy_table(lk_db *target, lk_db *source, lk_db *model, const char *name,
                            lk_error *err)
{
    table copied = {.target = target, .name = name};
    lk_buf select = {0};
    lk_status status =
        lk_db_each(model,
                   LK_SQL("SELECT name, type = 'INTEGER', type = 'TEXT' FROM pragma_table_info($1)"
                          " WHERE name <> 'guard' ORDER BY cid",
                          lk_sql_text(name)),
                   add_column, &copied, err);
    lk_buf_printf(&select, "SELECT %s FROM %s", lk_buf_text(&copied.columns), name);
    lk_buf_printf(&copied.insert, "INSERT INTO %s (%s) VALUES (%s)", name,
                  lk_buf_text(&copied.columns), lk_buf_text(&copied.parameters));
    if (status == LK_OK && (select.failed || copied.insert.failed || copied.columns.failed ||
                            copied.parameters.failed)) {
        status = LK_NO_MEMORY(err);
    }
    if (status == LK_OK) {
        status = lk_db_each(source, LK_SQL_PLAIN(lk_buf_text(&select)), copy_row, &copied, err);
    }
    if (status != LK_OK) {
        lk_error_prefix(err, "copying table %s", name);
    }
    lk_buf_free(&select);
    lk_buf_free(&copied.columns);
    lk_buf_free(&copied.parameters);
    lk_buf_free(&copied.insert);
    return status;
}

static lk_status check_ends(lk_db *target, lk_db *source, int64_t *version, lk_error *err)
{
    lk_status status = lk_schema_version(target, version, err);
    if (status == LK_OK && *version != 0) {
        return LK_FAIL(err, LK_E_EXISTS,
                       "the target database already holds a dealer's data, which is never "
                       "overwritten; name a new, empty one");
    }
    if (status == LK_OK) {
        status = lk_schema_version(source, version, err);
    }
    if (status == LK_OK && *version == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "the database to be copied holds no dealer's data");
    }
    return status;
}

lk_status lk_copy_tables(lk_db *target, lk_db *source, lk_error *err)
{
    lk_db *model = NULL;
    lk_rows tables = {0};
    int64_t version = 0;
    lk_status status = check_ends(target, source, &version, err);
    if (status == LK_OK) {
        status = lk_schema_migrate(target, version, err);
    }
    if (status == LK_OK) {
        status = lk_db_open(&model, ":memory:", LK_DB_MEMORY, err);
    }
    if (status == LK_OK) {
        status = lk_schema_migrate(model, version, err);
    }
    if (status == LK_OK) {
        status = lk_db_each(model,
                            LK_SQL_PLAIN("SELECT name FROM sqlite_master WHERE type = 'table'"
                                         " AND name <> 'storage_state' ORDER BY rowid"),
                            lk_row_keep, &tables, err);
    }
    for (size_t i = 0; i < tables.count && status == LK_OK; i++) {
        status = copy_table(target, source, model, lk_value_text(tables.items[i].columns), err);
    }
    lk_rows_free(&tables);
    lk_db_close(model);
    return status;
}
