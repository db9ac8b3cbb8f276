#include "server/storage/driver/db.h"

#include <string.h>
#include <utf8proc.h>

#include "core/base/memory.h"
#include "server/storage/store.h"

#define UNDONE "the transaction failed and was undone; try again"

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool lk_store_is_url(const char *location)
{
    return starts_with(location, "postgresql://") || starts_with(location, "postgres://");
}

lk_status lk_db_open(lk_db **db, const char *location, lk_db_mode mode, lk_error *err)
{
    *db = NULL;
    const bool is_url = lk_store_is_url(location);
    /* Taken for a path, a mistyped URL would put its password into a file name and a message. */
    if (!is_url && (strstr(location, "://") != NULL || strstr(location, "password=") != NULL)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the database must be the path of an SQLite file, or a URL that starts "
                       "with postgresql://");
    }
    LK_AUTO_DB lk_db *opened = NULL;
    LK_TRY(LK_NEW(opened, 1, err));
    opened->driver = is_url ? &lk_postgres_driver : &lk_sqlite_driver;
    LK_TRY(opened->driver->open(opened, location, mode, err));
    *db = opened;
    opened = NULL;
    return LK_OK;
}

void lk_db_close_variable(lk_db **db)
{
    lk_db_close(*db);
}

void lk_db_close(lk_db *db)
{
    if (db == NULL) {
        return;
    }
    db->driver->close(db);
    for (size_t i = 0; i < db->statement_count; i++) {
        lk_free(db->statements[i].sql);
    }
    lk_free(db->statements);
    lk_free(db);
}

static bool is_text(const lk_value *value)
{
    const uint8_t *bytes = (const uint8_t *)value->text;
    for (size_t at = 0; at < value->length;) {
        utf8proc_int32_t character = bytes[at];
        const utf8proc_ssize_t size =
            character < 0x80
                ? 1
                : utf8proc_iterate(bytes + at, (utf8proc_ssize_t)(value->length - at), &character);
        if (size < 1 || character == 0) {
            return false;
        }
        at += (size_t)size;
    }
    return true;
}

/* SQLite takes any bytes as text and PostgreSQL does not; the stricter rule holds for both. */
static lk_status check_parameters(const lk_query *query, lk_error *err)
{
    for (size_t i = 0, count = lk_query_count(query); i < count; i++) {
        if (query->values[i].kind == LK_VALUE_TEXT && !is_text(&query->values[i])) {
            return LK_FAIL(err, LK_E_INPUT, "text to be stored or looked up must be UTF-8");
        }
    }
    return LK_OK;
}

static lk_status find_statement(lk_db *db, const lk_query *query, size_t *index, lk_error *err)
{
    if (db->lost) {
        return LK_FAIL(err, LK_E_UNAVAILABLE, "the connection to the database was lost; try again");
    }
    LK_TRY(check_parameters(query, err));
    const size_t length = strlen(query->sql);
    for (*index = 0; *index < db->statement_count; ++*index) {
        const struct lk_statement *known = &db->statements[*index];
        if (known->length == length && memcmp(known->sql, query->sql, length) == 0) {
            return LK_OK;
        }
    }
    LK_TRY(LK_GROW(db->statements, *index + 1, err));
    LK_AUTO_FREE char *sql = lk_strdup(query->sql);
    if (sql == NULL) {
        return LK_NO_MEMORY(err);
    }
    db->statements[*index] = (struct lk_statement){.sql = sql, .length = length};
    LK_TRY(db->driver->prepare(db, query, *index, err));
    db->statement_count++;
    sql = NULL;
    return LK_OK;
}

static lk_status ignore_row(const lk_value *row, void *context, lk_error *err)
{
    (void)row;
    (void)context;
    (void)err;
    return LK_OK;
}

lk_status lk_db_each(lk_db *db, const lk_query *query, lk_row_visitor *visit, void *context,
                     lk_error *err)
{
    size_t statement = 0;
    LK_TRY(find_statement(db, query, &statement, err));
    return db->driver->execute(db, query, statement, visit == NULL ? ignore_row : visit, context,
                               err);
}

lk_status lk_db_guess(lk_db *db, const lk_query *query, int64_t *number, lk_error *err)
{
    if (db->driver->defer == NULL) {
        *number = 0;
        return lk_db_each(db, query, lk_row_integer, number, err);
    }
    size_t statement = 0;
    LK_TRY(find_statement(db, query, &statement, err));
    return db->driver->defer(db, query, statement, (lk_pending){.guess = *number}, err);
}

lk_status lk_db_later(lk_db *db, const lk_query *query, lk_row_visitor *visit, void *context,
                      lk_error *err)
{
    if (db->driver->defer == NULL) {
        return lk_db_each(db, query, visit, context, err);
    }
    size_t statement = 0;
    LK_TRY(find_statement(db, query, &statement, err));
    return db->driver->defer(db, query, statement, (lk_pending){.visit = visit, .context = context},
                             err);
}

lk_status lk_db_settle(lk_db *db, lk_error *err)
{
    if (db->pending_count > 0) {
        LK_TRY(db->driver->settle(db, err));
    }
    return db->misled ? LK_FAIL(err, LK_E_STORAGE, UNDONE) : LK_OK;
}

lk_status lk_db_run(lk_db *db, const char *sql, lk_error *err)
{
    return lk_db_each(db, LK_SQL_PLAIN(sql), NULL, NULL, err);
}

lk_status lk_db_commit(lk_db *db, bool *in_doubt, lk_error *err)
{
    *in_doubt = false;
    LK_TRY(lk_db_settle(db, err));
    if (db->lost || !db->driver->in_transaction(db)) {
        return LK_FAIL(err, LK_E_STORAGE, UNDONE);
    }
    db->warned = false;
    lk_error reason = {.message = "its wait for a standby was cancelled"};
    const lk_status status = db->driver->script(db, db->driver->commit, &reason);
    *in_doubt = db->lost || db->warned;
    if (*in_doubt) {
        return LK_FAIL(err, LK_E_UNAVAILABLE, "a commit was sent and not confirmed: %s",
                       reason.message);
    }
    return status == LK_OK ? LK_OK : LK_FAIL(err, status, "%s", reason.message);
}

void lk_db_roll_back(lk_db *db)
{
    if (db->pending_count > 0) {
        (void)db->driver->settle(db, NULL);
    }
    if (!db->lost && db->driver->in_transaction(db) &&
        db->driver->script(db, "ROLLBACK", NULL) != LK_OK) {
        db->lost = true;
    }
}
