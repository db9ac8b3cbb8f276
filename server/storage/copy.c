/*
 * The list of tables and columns comes from an empty database in memory, built by the migrations.
 * So a new table is copied without a word here, and no name is ever taken from a backup.
 */
#include "server/storage/copy.h"

#include <string.h>

#include "core/base/utf8.h"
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

static void table_free(table *copied)
{
    lk_buf_free(&copied->columns);
    lk_buf_free(&copied->parameters);
    lk_buf_free(&copied->insert);
}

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

/* Text that no database would take back gets U+FFFD for its bad bytes, and stays as damaged. */
static lk_status insert_damaged(const table *copied, lk_query *insert, lk_error *err)
{
    LK_AUTO(lk_buf) texts = {0};
    for (size_t i = 0; i < copied->column_count; i++) {
        lk_value *value = &insert->values[i];
        if (value->kind != LK_VALUE_TEXT) {
            continue;
        }
        const size_t start = texts.length;
        for (size_t at = 0; at < value->length;) {
            const int32_t character = lk_utf8_next(value->text, value->length, &at);
            lk_utf8_add(&texts, character > 0 ? character : 0xFFFD);
        }
        value->length = texts.length - start;
        lk_buf_add_byte(&texts, '\0');
    }
    LK_TRY(lk_buf_check(&texts, err));
    const char *next = lk_buf_text(&texts);
    for (size_t i = 0; i < copied->column_count; i++) {
        if (insert->values[i].kind == LK_VALUE_TEXT) {
            insert->values[i].text = next;
            next += insert->values[i].length + 1;
        }
    }
    return lk_db_each(copied->target, insert, NULL, NULL, err);
}

/* One damaged deal must not keep the others from a copy. Verifying the copy will name it. */
static lk_status copy_row(const lk_value *row, void *context, lk_error *err)
{
    const table *copied = context;
    const bool lenient = strcmp(copied->name, "deals") == 0 ||
                         strcmp(copied->name, "holders") == 0 ||
                         strcmp(copied->name, "entries") == 0;
    lk_query insert = {.sql = lk_buf_text(&copied->insert)};
    for (size_t i = 0; i < copied->column_count; i++) {
        if (row[i].kind != copied->kinds[i] && !lenient) {
            return LK_FAIL(err, LK_E_STORAGE, "column %zu holds a value of the wrong type", i + 1);
        }
        /* As the dealer reads it. */
        insert.values[i] = copied->kinds[i] == LK_VALUE_TEXT && row[i].kind != LK_VALUE_TEXT
                               ? lk_sql_text("")
                               : row[i];
        insert.values[i].kind = copied->kinds[i];
    }
    const lk_status status = lk_db_each(copied->target, &insert, NULL, NULL, err);
    return status == LK_E_INPUT && lenient ? insert_damaged(copied, &insert, err) : status;
}

static lk_status run_row(const lk_value *row, void *context, lk_error *err)
{
    lk_db *target = context;
    return target->driver->script(target, lk_value_text(&row[0]), err);
}

/* Rows whose deal is gone must not keep the other deals from a copy. New rows are still checked. */
static lk_status admit_orphans(lk_db *target, lk_db *model, const char *name, bool before,
                               lk_error *err)
{
    const char *form = before ? "ALTER TABLE %s DROP CONSTRAINT %s_%s_fkey"
                              : "ALTER TABLE %s ADD CONSTRAINT %s_%s_fkey FOREIGN KEY (%s)"
                                " REFERENCES %s (%s) NOT VALID";
    if (target->driver == &lk_sqlite_driver) {
        return LK_OK; /* its references are switched off before the transaction */
    }
    return lk_db_each(model,
                      LK_SQL("SELECT printf($1, $2, $2, [from], [from], [table], [to])"
                             " FROM pragma_foreign_key_list($2)",
                             lk_sql_text(form), lk_sql_text(name)),
                      run_row, target, err);
}

static lk_status copy_rows(lk_db *target, lk_db *source, lk_db *model, const char *name,
                           lk_error *err)
{
    LK_AUTO(table) copied = {.target = target, .name = name};
    LK_AUTO(lk_buf) select = {0};
    LK_TRY(
        lk_db_each(model,
                   LK_SQL("SELECT name, type = 'INTEGER', type = 'TEXT' FROM pragma_table_info($1)"
                          " WHERE name <> 'guard' ORDER BY cid",
                          lk_sql_text(name)),
                   add_column, &copied, err));
    lk_buf_printf(&select, "SELECT %s FROM %s", lk_buf_text(&copied.columns), name);
    lk_buf_printf(&copied.insert, "INSERT INTO %s (%s) VALUES (%s)", name,
                  lk_buf_text(&copied.columns), lk_buf_text(&copied.parameters));
    if (select.failed || copied.insert.failed || copied.columns.failed ||
        copied.parameters.failed) {
        return LK_NO_MEMORY(err);
    }
    return lk_db_each(source, LK_SQL_PLAIN(lk_buf_text(&select)), copy_row, &copied, err);
}

static lk_status copy_table(lk_db *target, lk_db *source, lk_db *model, const char *name,
                            lk_error *err)
{
    LK_TRY(admit_orphans(target, model, name, true, err));
    const lk_status status = copy_rows(target, source, model, name, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "copying table %s", name);
        return status;
    }
    return admit_orphans(target, model, name, false, err);
}

lk_status lk_copy_tables(lk_db *target, lk_db *source, lk_error *err)
{
    int64_t version = 0;
    LK_TRY(lk_schema_version(target, &version, err));
    if (version != 0) {
        return LK_FAIL(
            err, LK_E_EXISTS,
            "the target database already holds a dealer's data, which is never "
            "overwritten; name a new, empty one, or stop latinkeyd and move this one away");
    }
    LK_TRY(lk_schema_version(source, &version, err));
    if (version == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "the database to be copied holds no dealer's data");
    }
    LK_AUTO_DB lk_db *model = NULL;
    LK_AUTO(lk_rows) tables = {0};
    LK_TRY(lk_schema_migrate(target, version, err));
    LK_TRY(lk_db_open(&model, ":memory:", LK_DB_MEMORY, err));
    LK_TRY(lk_schema_migrate(model, version, err));
    LK_TRY(lk_db_each(model,
                      LK_SQL_PLAIN("SELECT name FROM sqlite_master WHERE type = 'table'"
                                   " AND name <> 'storage_state' ORDER BY rowid"),
                      lk_row_keep, &tables, err));
    for (size_t i = 0; i < tables.count; i++) {
        LK_TRY(copy_table(target, source, model, lk_value_text(tables.items[i].columns), err));
    }
    return LK_OK;
}
