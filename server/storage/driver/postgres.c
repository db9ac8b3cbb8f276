/* PostgreSQL through libpq, used without blocking so that no wait outlasts its deadline. */
#include <endian.h>
#include <libpq-fe.h>
#include <stdio.h>

#include "server/storage/driver/db.h"
#include "server/storage/driver/postgres_answers.h"
#include "server/storage/driver/postgres_connect.h"

enum {
    BINARY = 1,
    NAME_BYTES = 24,
    BATCH_BYTES = 8000, /* libpq sends by itself from 8 KiB on */
    QUERY_FRAME_BYTES = 48,
    VALUE_FRAME_BYTES = 16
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

/* In microseconds, which tells servers apart whatever address leads to them. */
static const char server_start[] =
    "SELECT CAST(extract(epoch FROM pg_postmaster_start_time()) * 1000000 AS BIGINT)";

static lk_status run_script(lk_db *db, const char *sql, lk_error *err)
{
    LK_TRY(lk_postgres_settle(db, err));
    LK_TRY(lk_postgres_check_sent(db, PQsendQuery(db->handle, sql), err));
    return lk_postgres_answer(db, NULL, NULL, err);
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
    LK_TRY(lk_postgres_check_sent(
        db, PQsendQueryParams(connection, server_start, 0, NULL, NULL, NULL, NULL, BINARY), err));
    LK_TRY(lk_postgres_answer(db, lk_row_integer, &db->server, err));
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
    const lk_status status = lk_postgres_lose(db, "its server has become read-only", err);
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
    static const Oid oids[] = {[LK_VALUE_INTEGER] = LK_OID_INT8,
                               [LK_VALUE_TEXT] = LK_OID_TEXT,
                               [LK_VALUE_BLOB] = LK_OID_BYTEA};
    Oid types[LK_MAX_COLUMNS] = {0};
    const size_t count = lk_query_count(query);
    for (size_t i = 0; i < count; i++) {
        types[i] = oids[query->values[i].kind];
    }
    char name[NAME_BYTES];
    name_statement(name, statement);
    LK_TRY(lk_postgres_settle(db, err));
    const int sent = PQsendPrepare(db->handle, name, query->sql, (int)count, types);
    LK_TRY(lk_postgres_check_sent(db, sent, err));
    return lk_postgres_answer(db, NULL, NULL, err);
}

/*
 * The server starts its idle time-out only at the end of a batch. So libpq must not be left to send
 * half of one, or a replica that then froze would keep the writers' lock for ever.
 */
static lk_status make_room(lk_db *db, const lk_query *query, lk_error *err)
{
    size_t bytes = QUERY_FRAME_BYTES;
    for (size_t i = 0, count = lk_query_count(query); i < count; i++) {
        bytes += VALUE_FRAME_BYTES + query->values[i].length;
    }
    if (db->pending_count > 0 && db->batch_bytes > 0 && db->batch_bytes + bytes > BATCH_BYTES) {
        LK_TRY(lk_postgres_end_batch(db, err));
    }
    db->batch_bytes = (db->pending_count > 0 ? db->batch_bytes : 0) + bytes;
    return LK_OK;
}

static lk_status send_query(lk_db *db, const lk_query *query, size_t statement, lk_error *err)
{
    LK_TRY(make_room(db, query, err));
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
    return lk_postgres_check_sent(db, sent, err);
}

static lk_status execute(lk_db *db, const lk_query *query, size_t statement, lk_row_visitor *visit,
                         void *context, lk_error *err)
{
    LK_TRY(send_query(db, query, statement, err));
    return lk_postgres_answer(db, visit, context, err);
}

static lk_status defer(lk_db *db, const lk_query *query, size_t statement, lk_pending pending,
                       lk_error *err)
{
    LK_TRY(lk_postgres_check_sent(db, PQenterPipelineMode(db->handle), err));
    LK_TRY(send_query(db, query, statement, err));
    db->pending[db->pending_count++] = pending;
    /* The next query may take three places: its own, and the ends of two batches. */
    if (db->pending_count + 3 > LK_MAX_PENDING) {
        return lk_postgres_settle(db, err);
    }
    return db->batch_bytes > BATCH_BYTES ? lk_postgres_end_batch(db, err) : LK_OK;
}

static bool in_transaction(const lk_db *db)
{
    const PGTransactionStatusType state = PQtransactionStatus(db->handle);
    return db->pending_count > 0 || state == PQTRANS_INTRANS || state == PQTRANS_INERROR;
}

/* Writers read committed data: once one holds the lock, it sees all that the last holder wrote. */
const lk_driver lk_postgres_driver = {
    .open = open_connection,
    .close = close_connection,
    .prepare = prepare,
    .execute = execute,
    .defer = defer,
    .settle = lk_postgres_settle,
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
