/* PostgreSQL through libpq, used without blocking so that no wait outlasts its deadline. */
#include <endian.h>
#include <errno.h>
#include <libpq-fe.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>

#include "server/storage/driver/db.h"
#include "server/storage/driver/postgres_connect.h"

enum {
    ANSWER_MS = 15000, /* beyond the server's own time-outs, which keep the connection */
    BYTEA_OID = 17,
    INT8_OID = 20,
    INT4_OID = 23,
    TEXT_OID = 25,
    BINARY = 1,
    NAME_BYTES = 24
};

/*
 * A commit must reach the disk, but a stricter setting of the operator's stays. The server reloads
 * its settings only between messages, so a commit sets this in its own message.
 */
#define RAISE_DURABILITY(for_one_transaction)                                                      \
    "SELECT set_config('synchronous_commit', 'on', " for_one_transaction ")"                       \
    " WHERE current_setting('synchronous_commit') = 'off';"

/*
 * A replica that freezes while it holds the writers' lock is cut off before those who wait for the
 * lock give up.
 */
static const char settings[] =
    "SET idle_in_transaction_session_timeout = '8s'; SET lock_timeout = '10s';"
    "SET statement_timeout = '12s'; SET client_min_messages = warning;"
    "SET client_encoding = 'UTF8';" RAISE_DURABILITY("false");

static int first_line(const char *text)
{
    return (int)strcspn(text, "\n");
}

static lk_status lose(lk_db *db, const char *reason, lk_error *err)
{
    db->lost = true;
    db->dropped = PQstatus(db->handle) == CONNECTION_BAD;
    return LK_FAIL(err, LK_E_UNAVAILABLE, "the database is away (%.*s); try again shortly",
                   first_line(reason), reason);
}

/* Only the primary message is passed on: the detail quotes rows. */
static lk_status failure(lk_db *db, const PGresult *result, lk_error *err)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (state == NULL || message == NULL) {
        return lose(db, PQresultErrorMessage(result), err);
    }
    /* A connection error, a shutdown, an idle time-out, or a primary that has become a standby. */
    if (strncmp(state, "08", 2) == 0 || strncmp(state, "57P", 3) == 0 ||
        strcmp(state, "25P03") == 0 || strcmp(state, "25006") == 0) {
        const lk_status status = lose(db, message, err);
        db->dropped = true;
        return status;
    }
    if (strcmp(state, "53100") == 0) {
        return LK_FAIL(err, LK_E_STORAGE, "the database's disk is full; make room and try again");
    }
    /* A deadlock, a shortage, or a time-out of a lock or a statement. */
    if (strncmp(state, "40", 2) == 0 || strncmp(state, "53", 2) == 0 ||
        strcmp(state, "55P03") == 0 || strcmp(state, "57014") == 0) {
        return LK_FAIL(err, LK_E_UNAVAILABLE, "the database is busy (%s); try again", message);
    }
    return LK_FAIL(err, LK_E_STORAGE, "PostgreSQL: %s", message);
}

/* Sends what is queued and waits until PQgetResult will not block. */
static lk_status await_result(lk_db *db, lk_error *err)
{
    PGconn *connection = db->handle;
    const int64_t deadline = lk_db_clock() + ANSWER_MS;
    for (;;) {
        const int unsent = PQflush(connection);
        if (unsent == 0 && !PQisBusy(connection)) {
            return LK_OK;
        }
        if (unsent < 0 || PQsocket(connection) < 0) {
            return lose(db, PQerrorMessage(connection), err);
        }
        const int64_t left = deadline - lk_db_clock();
        struct pollfd watched = {.fd = PQsocket(connection),
                                 .events = unsent > 0 ? POLLIN | POLLOUT : POLLIN};
        if (left <= 0 || (poll(&watched, 1, (int)left) < 0 && errno != EINTR)) {
            return lose(db, "no answer in time", err);
        }
        if (!PQconsumeInput(connection)) {
            return lose(db, PQerrorMessage(connection), err);
        }
    }
}

static lk_value read_column(const PGresult *result, int row, int column)
{
    if (column >= PQnfields(result) || PQgetisnull(result, row, column)) {
        return (lk_value){.text = ""};
    }
    const char *bytes = PQgetvalue(result, row, column);
    const size_t length = (size_t)PQgetlength(result, row, column);
    const Oid type = PQftype(result, column);
    uint64_t wide = 0;
    uint32_t narrow = 0;
    if (type == INT8_OID && length == sizeof wide) {
        memcpy(&wide, bytes, length);
        return lk_sql_integer((int64_t)be64toh(wide));
    }
    if (type == INT4_OID && length == sizeof narrow) {
        memcpy(&narrow, bytes, length);
        return lk_sql_integer((int32_t)be32toh(narrow));
    }
    return type == TEXT_OID ? lk_sql_text(bytes) : lk_sql_blob(bytes, length);
}

static lk_status take_result(lk_db *db, const PGresult *result, lk_row_visitor *visit,
                             void *context, lk_error *err)
{
    const ExecStatusType kind = PQresultStatus(result);
    if (kind != PGRES_COMMAND_OK && kind != PGRES_TUPLES_OK && kind != PGRES_SINGLE_TUPLE) {
        return failure(db, result, err);
    }
    for (int row = 0; visit != NULL && row < PQntuples(result); row++) {
        lk_value values[LK_MAX_COLUMNS];
        for (int column = 0; column < LK_MAX_COLUMNS; column++) {
            values[column] = read_column(result, row, column);
        }
        LK_TRY(visit(values, context, err));
    }
    return LK_OK;
}

/* Reads to the end even after a failure, so that the connection can take the next query. */
static lk_status take_results(lk_db *db, int sent, lk_row_visitor *visit, void *context,
                              lk_error *err)
{
    lk_status status = sent ? LK_OK : lose(db, PQerrorMessage(db->handle), err);
    while (!db->lost) {
        LK_TRY(await_result(db, err));
        PGresult *result = PQgetResult(db->handle);
        if (result == NULL) {
            break;
        }
        /* After a failure the rest is still fetched, so that the connection stays usable. */
        if (status == LK_OK) {
            status = take_result(db, result, visit, context, err);
        }
        PQclear(result);
    }
    return status;
}

static lk_status run_script(lk_db *db, const char *sql, lk_error *err)
{
    return take_results(db, PQsendQuery(db->handle, sql), NULL, NULL, err);
}

/*
 * The default would print to standard error, among the daemon's structured lines. A commit whose
 * wait for a standby is cancelled reports success, with only a warning to say so.
 */
static void note_warning(void *context, const char *message)
{
    lk_db *db = context;
    (void)message;
    db->warned = true;
}

static lk_status open_connection(lk_db *db, const char *url, lk_db_mode mode, lk_error *err)
{
    PGconn *connection = NULL;
    const lk_status status = lk_postgres_connect(&connection, url, mode != LK_DB_READ_ONLY, err);
    db->handle = connection;
    LK_TRY(status);
    PQsetNoticeProcessor(connection, note_warning, db);
    LK_TRY(run_script(db, settings, err));
    if (mode != LK_DB_READ_ONLY) {
        return LK_OK;
    }
    /* A reader holds no lock, and a backup streams whole tables. */
    return run_script(db, "SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0",
                      err);
}

/* Operators fence off an old primary by making it read-only, which leaves its sessions open. */
static lk_status check_primary(lk_db *db, lk_error *err)
{
    if (!lk_postgres_is_read_only(db->handle)) {
        return LK_OK;
    }
    const lk_status status = lose(db, "its server has become read-only", err);
    db->dropped = true;
    return status;
}

static void close_connection(lk_db *db)
{
    PQfinish(db->handle);
}

static void name_statement(char name[NAME_BYTES], size_t statement)
{
    snprintf(name, NAME_BYTES, "s%zu", statement);
}

static lk_status prepare(lk_db *db, const lk_query *query, size_t statement, lk_error *err)
{
    static const Oid oids[] = {
        [LK_VALUE_INTEGER] = INT8_OID, [LK_VALUE_TEXT] = TEXT_OID, [LK_VALUE_BLOB] = BYTEA_OID};
    Oid types[LK_MAX_COLUMNS] = {0};
    const size_t count = lk_query_count(query);
    for (size_t i = 0; i < count; i++) {
        types[i] = oids[query->values[i].kind];
    }
    char name[NAME_BYTES];
    name_statement(name, statement);
    const int sent = PQsendPrepare(db->handle, name, query->sql, (int)count, types);
    return take_results(db, sent, NULL, NULL, err);
}

static lk_status execute(lk_db *db, const lk_query *query, size_t statement, lk_row_visitor *visit,
                         void *context, lk_error *err)
{
    uint64_t integers[LK_MAX_COLUMNS];
    const char *values[LK_MAX_COLUMNS] = {0};
    int lengths[LK_MAX_COLUMNS] = {0};
    int formats[LK_MAX_COLUMNS] = {0};
    const size_t count = lk_query_count(query);
    for (size_t i = 0; i < count; i++) {
        const lk_value *value = &query->values[i];
        const bool is_integer = value->kind == LK_VALUE_INTEGER;
        integers[i] = htobe64((uint64_t)value->integer);
        values[i] = is_integer ? (const char *)&integers[i] : value->text;
        lengths[i] = (int)(is_integer ? sizeof integers[i] : value->length);
        formats[i] = BINARY;
    }
    char name[NAME_BYTES];
    name_statement(name, statement);
    const int sent =
        PQsendQueryPrepared(db->handle, name, (int)count, values, lengths, formats, BINARY);
    /* Row by row, so that memory does not grow with the table. */
    PQsetSingleRowMode(db->handle);
    return take_results(db, sent, visit, context, err);
}

static bool in_transaction(const lk_db *db)
{
    const PGTransactionStatusType state = PQtransactionStatus(db->handle);
    return state == PQTRANS_INTRANS || state == PQTRANS_INERROR;
}

/* Writers read committed data: once one holds the lock, it sees all that the last holder wrote. */
const lk_driver lk_postgres_driver = {
    .open = open_connection,
    .close = close_connection,
    .prepare = prepare,
    .execute = execute,
    .script = run_script,
    .in_transaction = in_transaction,
    .check_live = check_primary,
    .begin_read = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY",
    .begin_write = "BEGIN ISOLATION LEVEL READ COMMITTED",
    .commit = RAISE_DURABILITY("true") "COMMIT",
    .begin_migration =
        "BEGIN ISOLATION LEVEL READ COMMITTED; SELECT set_config('synchronous_commit',"
        " current_setting('synchronous_commit'), true);" RAISE_DURABILITY(
            "true") "SELECT pg_advisory_xact_lock(7809651225010070905)", /* "latinkey" */
    .count_tables = "SELECT count(*) FROM pg_catalog.pg_tables"
                    " WHERE tablename = $1 AND schemaname = ANY (current_schemas(false))",
    .locks_rows = true,
    .integer_type = "BIGINT",
    .text_type = "TEXT COLLATE \"C\"",
    .blob_type = "BYTEA",
    .guard_column = "",
};
