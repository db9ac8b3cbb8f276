/* SQLite: a private file with a write-ahead log, synced at every commit. */
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sqlite3.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "core/base/buffer.h"
#include "host/files.h"
#include "server/storage/driver/db.h"

enum {
    BUSY_MS = 5000, /* for another process's write */
    SCRUB_MS = 250  /* for readers; writers wait meanwhile */
};

/* Temporary data stays in memory, because a savepoint's journal holds copies of deleted rows. */
static const char settings[] = "PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
                               "PRAGMA foreign_keys = ON; PRAGMA temp_store = MEMORY;"
                               "PRAGMA trusted_schema = OFF; PRAGMA cache_size = -1024;"
                               "PRAGMA journal_size_limit = 16777216";

static lk_status failure(const lk_db *db, int code, lk_error *err)
{
    switch (code & 0xFF) {
    case SQLITE_NOMEM:
        return LK_NO_MEMORY(err);
    case SQLITE_BUSY:
        return LK_FAIL(err, LK_E_UNAVAILABLE, "another program has locked the database; try again");
    case SQLITE_FULL:
        return LK_FAIL(err, LK_E_STORAGE, "the database's disk is full; make room and try again");
    case SQLITE_IOERR:
        return LK_FAIL(err, LK_E_STORAGE,
                       "the database's disk failed or is full (SQLite error %d); check it and try "
                       "again",
                       code);
    case SQLITE_NOTADB:
    case SQLITE_CORRUPT:
        return LK_FAIL(err, LK_E_STORAGE,
                       "the file is damaged or is not an SQLite database; use a backup");
    default:
        return LK_FAIL(err, LK_E_STORAGE, "SQLite: %s", sqlite3_errmsg(db->handle));
    }
}

static lk_status run_script(lk_db *db, const char *sql, lk_error *err)
{
    const int code = sqlite3_exec(db->handle, sql, NULL, NULL, NULL);
    return code == SQLITE_OK ? LK_OK : failure(db, code, err);
}

/*
 * SQLite would create the file readable by all; its side files copy this one's mode. An existing
 * file is never opened here, as closing it would drop the locks of this process's connections.
 */
static lk_status create_private(const char *path, bool must_be_new, lk_error *err)
{
    const int file = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
    if (file >= 0) {
        close(file);
        return LK_OK;
    }
    if (errno == EEXIST && !must_be_new) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_IO, "cannot create %s: %s", path, strerror(errno));
}

/* Of processes that start together, SQLite turns the losers away without waiting. */
static lk_status use_write_ahead_log(lk_db *db, lk_error *err)
{
    const int64_t deadline = lk_db_clock() + BUSY_MS;
    for (;;) {
        const int code = sqlite3_exec(db->handle, "PRAGMA journal_mode = WAL", NULL, NULL, NULL);
        if (code == SQLITE_OK) {
            return LK_OK;
        }
        if ((code & 0xFF) != SQLITE_BUSY || lk_db_clock() > deadline) {
            return failure(db, code, err);
        }
        sqlite3_sleep(10);
    }
}

static lk_status configure(lk_db *db, lk_db_mode mode, lk_error *err)
{
    LK_TRY(run_script(db, settings, err));
    return mode == LK_DB_CREATE ? use_write_ahead_log(db, err) : LK_OK;
}

/* Through SQLite's own descriptor: closing another would drop this process's locks. */
static bool file_has_wal(const lk_db *db)
{
    enum {
        FORMAT_OFFSET = 18,
        WAL_FORMAT = 2
    };
    sqlite3_file *file = NULL;
    uint8_t format = 0;
    sqlite3_file_control(db->handle, "main", SQLITE_FCNTL_FILE_POINTER, (void *)&file);
    return file != NULL && file->pMethods != NULL &&
           file->pMethods->xRead(file, &format, 1, FORMAT_OFFSET) == SQLITE_OK &&
           format == WAL_FORMAT;
}

/* A backup has no write-ahead log, so one that was copied over the open file shows. */
static lk_status check_not_overwritten(lk_db *db, lk_error *err)
{
    if (db->had_wal && !file_has_wal(db)) {
        return LK_FAIL(err, LK_E_STORAGE,
                       "the SQLite file was overwritten while latinkeyd had it open; stop "
                       "latinkeyd, move the file and its side files away, and restore a backup");
    }
    return LK_OK;
}

/* Counting memory would take one lock, shared by all connections, for every allocation. */
static void configure_library(void)
{
    sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
    sqlite3_config(SQLITE_CONFIG_URI, 0);
}

/*
 * Even a reader must create the write-ahead log. Where there is none and none can be made, as on a
 * read-only disk, the file is whole by itself: `uri` then gets a name that tells SQLite so.
 */
static void name_if_frozen(lk_buf *uri, const char *path)
{
    lk_path log;
    snprintf(log.text, sizeof log.text, "%s-wal", path);
    if (lk_path_exists(log.text) || eaccess(lk_path_folder(path).text, W_OK) == 0) {
        return;
    }
    lk_buf_add_text(uri, "file:");
    for (const char *at = path; *at != '\0'; at++) {
        lk_buf_printf(uri, "%%%02X", (uint8_t)*at);
    }
    lk_buf_add_text(uri, "?immutable=1");
}

static lk_status open_file(lk_db *db, const char *path, lk_db_mode mode, lk_error *err)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, configure_library);
    if (mode == LK_DB_CREATE || mode == LK_DB_ARCHIVE) {
        LK_TRY(create_private(path, mode == LK_DB_ARCHIVE, err));
    }
    const int flags = (mode == LK_DB_READ_ONLY ? SQLITE_OPEN_READONLY : SQLITE_OPEN_READWRITE) |
                      (mode == LK_DB_MEMORY ? SQLITE_OPEN_MEMORY : 0) | SQLITE_OPEN_NOMUTEX;
    sqlite3 *handle = NULL;
    LK_AUTO(lk_buf) uri = {0};
    if (mode == LK_DB_READ_ONLY) {
        name_if_frozen(&uri, path);
    }
    LK_TRY(lk_buf_check(&uri, err));
    const int code =
        uri.length > 0 ? sqlite3_open_v2(lk_buf_text(&uri), &handle, flags | SQLITE_OPEN_URI, NULL)
                       : sqlite3_open_v2(path, &handle, flags, NULL);
    db->handle = handle;
    if (handle == NULL) {
        return LK_NO_MEMORY(err);
    }
    if (code != SQLITE_OK) {
        return LK_FAIL(err, LK_E_IO, "cannot open %s: %s", path,
                       strerror(sqlite3_system_errno(handle)));
    }
    sqlite3_extended_result_codes(handle, 1);
    sqlite3_busy_timeout(handle, BUSY_MS);
    const lk_status status = configure(db, mode, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "%s", path);
    }
    db->had_wal = file_has_wal(db);
    return status;
}

static void close_file(lk_db *db)
{
    for (size_t i = 0; i < db->statement_count; i++) {
        sqlite3_finalize(db->statements[i].prepared);
    }
    sqlite3_close(db->handle);
}

static lk_status prepare(lk_db *db, const lk_query *query, size_t statement, lk_error *err)
{
    /* To SQLite $2 is a name, numbered by where it first appears; ?2 is the second parameter. */
    LK_AUTO(lk_buf) sql = {0};
    for (const char *at = query->sql; *at != '\0'; at++) {
        lk_buf_add_byte(&sql, *at == '$' ? '?' : (uint8_t)*at);
    }
    LK_TRY(lk_buf_check(&sql, err));
    sqlite3_stmt *prepared = NULL;
    const int code = sqlite3_prepare_v3(db->handle, lk_buf_text(&sql), -1,
                                        SQLITE_PREPARE_PERSISTENT, &prepared, NULL);
    db->statements[statement].prepared = prepared;
    return code == SQLITE_OK ? LK_OK : failure(db, code, err);
}

static int bind_value(sqlite3_stmt *prepared, int index, const lk_value *value)
{
    if (value->kind == LK_VALUE_INTEGER) {
        return sqlite3_bind_int64(prepared, index, value->integer);
    }
    if (value->kind == LK_VALUE_TEXT) {
        return sqlite3_bind_text64(prepared, index, value->text, value->length, SQLITE_STATIC,
                                   SQLITE_UTF8);
    }
    return sqlite3_bind_blob64(prepared, index, value->text, value->length, SQLITE_STATIC);
}

/* False if SQLite ran out of memory. */
static bool read_column(sqlite3_stmt *prepared, int column, lk_value *value)
{
    const int type = sqlite3_column_type(prepared, column);
    if (type == SQLITE_INTEGER) {
        *value = lk_sql_integer(sqlite3_column_int64(prepared, column));
    } else if (type == SQLITE_TEXT || type == SQLITE_BLOB) {
        const void *bytes = type == SQLITE_TEXT ? sqlite3_column_text(prepared, column)
                                                : sqlite3_column_blob(prepared, column);
        if (bytes == NULL && sqlite3_errcode(sqlite3_db_handle(prepared)) == SQLITE_NOMEM) {
            return false;
        }
        *value = lk_sql_blob(bytes, (size_t)sqlite3_column_bytes(prepared, column));
        value->kind = type == SQLITE_TEXT ? LK_VALUE_TEXT : LK_VALUE_BLOB;
    }
    return true;
}

static lk_status visit_row(sqlite3_stmt *prepared, lk_row_visitor *visit, void *context,
                           lk_error *err)
{
    lk_value row[LK_MAX_COLUMNS];
    const int count = sqlite3_column_count(prepared);
    for (int column = 0; column < LK_MAX_COLUMNS; column++) {
        row[column] = (lk_value){.text = ""};
        if (column < count && !read_column(prepared, column, &row[column])) {
            return LK_NO_MEMORY(err);
        }
    }
    return visit(row, context, err);
}

static void reset_statement(sqlite3_stmt **prepared)
{
    sqlite3_reset(*prepared);
    sqlite3_clear_bindings(*prepared);
}

static lk_status execute(lk_db *db, const lk_query *query, size_t statement, lk_row_visitor *visit,
                         void *context, lk_error *err)
{
    LK_CLEANUP(reset_statement) sqlite3_stmt *prepared = db->statements[statement].prepared;
    int code = SQLITE_OK;
    for (size_t i = 0, count = lk_query_count(query); i < count && code == SQLITE_OK; i++) {
        code = bind_value(prepared, (int)i + 1, &query->values[i]);
    }
    if (code != SQLITE_OK) {
        return failure(db, code, err);
    }
    while ((code = sqlite3_step(prepared)) == SQLITE_ROW) {
        LK_TRY(visit_row(prepared, visit, context, err));
    }
    return code == SQLITE_DONE ? LK_OK : failure(db, code, err);
}

static bool in_transaction(const lk_db *db)
{
    return sqlite3_get_autocommit(db->handle) == 0;
}

/* secure_delete zeroes the newest copy of a page; older copies stay in the log until it is cut. */
static bool scrub(lk_db *db)
{
    sqlite3_busy_timeout(db->handle, SCRUB_MS);
    const int code =
        sqlite3_wal_checkpoint_v2(db->handle, "main", SQLITE_CHECKPOINT_TRUNCATE, NULL, NULL);
    sqlite3_busy_timeout(db->handle, BUSY_MS);
    return code == SQLITE_OK;
}

const lk_driver lk_sqlite_driver = {
    .open = open_file,
    .close = close_file,
    .prepare = prepare,
    .execute = execute,
    .script = run_script,
    .in_transaction = in_transaction,
    .scrub = scrub,
    .check_live = check_not_overwritten,
    .begin_read = "BEGIN",
    .begin_write = "BEGIN IMMEDIATE",
    .begin_migration = "BEGIN IMMEDIATE",
    .commit = "COMMIT",
    .count_tables = "SELECT count(*) FROM sqlite_master WHERE type = 'table' AND name = $1",
    .integer_type = "INTEGER",
    .text_type = "TEXT",
    .blob_type = "BLOB",
    .guard_column = "guard BLOB NOT NULL DEFAULT (zeroblob(4096)),",
};
