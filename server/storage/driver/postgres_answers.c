#include "server/storage/driver/postgres_answers.h"

#include <endian.h>
#include <errno.h>
#include <libpq-fe.h>
#include <poll.h>
#include <string.h>

enum {
    ANSWER_MS = 15000 /* beyond the server's own time-outs, which keep the connection */
};

static int first_line(const char *text)
{
    return (int)strcspn(text, "\n");
}

lk_status lk_postgres_lose(lk_db *db, const char *reason, lk_error *err)
{
    db->lost = true;
    db->dropped |= PQstatus(db->handle) == CONNECTION_BAD;
    return LK_FAIL(err, LK_E_UNAVAILABLE, "the database is away (%.*s); try again shortly",
                   first_line(reason), reason);
}

/* Only the primary message is passed on: the detail quotes rows. */
static lk_status failure(lk_db *db, const PGresult *result, lk_error *err)
{
    const char *state = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *message = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    if (state == NULL || message == NULL) {
        return lk_postgres_lose(db, PQresultErrorMessage(result), err);
    }
    /* A connection error, a shutdown, an idle time-out, or a primary that has become a standby. */
    if (strncmp(state, "08", 2) == 0 || strncmp(state, "57P", 3) == 0 ||
        strcmp(state, "25P03") == 0 || strcmp(state, "25006") == 0) {
        const lk_status status = lk_postgres_lose(db, message, err);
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
            return lk_postgres_lose(db, PQerrorMessage(connection), err);
        }
        const int64_t left = deadline - lk_db_clock();
        struct pollfd watched = {.fd = PQsocket(connection),
                                 .events = unsent > 0 ? POLLIN | POLLOUT : POLLIN};
        if (left <= 0 || (poll(&watched, 1, (int)left) < 0 && errno != EINTR)) {
            return lk_postgres_lose(db, "no answer in time", err);
        }
        if (!PQconsumeInput(connection)) {
            return lk_postgres_lose(db, PQerrorMessage(connection), err);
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
    if (type == LK_OID_INT8 && length == sizeof wide) {
        memcpy(&wide, bytes, length);
        return lk_sql_integer((int64_t)be64toh(wide));
    }
    if (type == LK_OID_INT4 && length == sizeof narrow) {
        memcpy(&narrow, bytes, length);
        return lk_sql_integer((int32_t)be32toh(narrow));
    }
    return type == LK_OID_TEXT ? lk_sql_text(bytes) : lk_sql_blob(bytes, length);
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

lk_status lk_postgres_check_sent(lk_db *db, int sent, lk_error *err)
{
    return sent ? LK_OK : lk_postgres_lose(db, PQerrorMessage(db->handle), err);
}

/*
 * One query's answer. After a failure, here or in the `status` so far, the rest is still fetched
 * and dropped, so that the connection stays usable.
 */
static lk_status take_results(lk_db *db, lk_status status, lk_row_visitor *visit, void *context,
                              lk_error *err)
{
    while (!db->lost) {
        LK_TRY(await_result(db, err));
        PGresult *result = PQgetResult(db->handle);
        if (result == NULL) {
            break;
        }
        if (status == LK_OK) {
            status = take_result(db, result, visit, context, err);
        }
        PQclear(result);
    }
    return status;
}

static lk_status take_sync(lk_db *db, lk_status status, lk_error *err)
{
    if (db->lost) {
        return status;
    }
    LK_TRY(await_result(db, err));
    PGresult *result = PQgetResult(db->handle);
    const bool synced = PQresultStatus(result) == PGRES_PIPELINE_SYNC;
    PQclear(result);
    if (!synced) {
        /* A server that ends a session says why, out of turn. */
        status = lk_postgres_lose(db, "its server broke off", err);
        db->dropped = true;
    }
    return status;
}

static lk_status take_pending(lk_db *db, size_t count, lk_error *err)
{
    lk_status status = LK_OK;
    for (size_t i = 0; i < count; i++) {
        const lk_pending *pending = &db->pending[i];
        int64_t number = 0;
        if (pending->is_sync) {
            status = take_sync(db, status, err);
        } else if (pending->visit != NULL) {
            status = take_results(db, status, pending->visit, pending->context, err);
        } else {
            status = take_results(db, status, lk_row_integer, &number, err);
        }
        if (status == LK_OK && number != pending->guess) {
            status = LK_FAIL(err, LK_E_STORAGE, "the database has changed meanwhile; try again");
        }
    }
    db->misled |= status != LK_OK;
    return status;
}

lk_status lk_postgres_end_batch(lk_db *db, lk_error *err)
{
    db->pending[db->pending_count++] = (lk_pending){.is_sync = true};
    db->batch_bytes = 0;
    return lk_postgres_check_sent(db, PQpipelineSync(db->handle), err);
}

/* With `asked`, one more query follows the pending ones. */
static lk_status drain(lk_db *db, bool asked, lk_row_visitor *visit, void *context, lk_error *err)
{
    const size_t count = db->pending_count;
    lk_status status = db->lost ? lk_postgres_lose(db, "the connection was lost", err)
                                : lk_postgres_end_batch(db, err);
    db->pending_count = 0;
    LK_TRY(status);
    status = take_pending(db, count, err);
    if (asked) {
        PQsetSingleRowMode(db->handle);
        status = take_results(db, status, visit, context, err);
    }
    status = take_sync(db, status, err);
    LK_TRY(db->lost ? LK_OK : lk_postgres_check_sent(db, PQexitPipelineMode(db->handle), err));
    return status;
}

lk_status lk_postgres_settle(lk_db *db, lk_error *err)
{
    return db->pending_count == 0 ? LK_OK : drain(db, false, NULL, NULL, err);
}

lk_status lk_postgres_answer(lk_db *db, lk_row_visitor *visit, void *context, lk_error *err)
{
    if (db->pending_count > 0) {
        return drain(db, true, visit, context, err);
    }
    /* Row by row, so that memory does not grow with the table. */
    PQsetSingleRowMode(db->handle);
    return take_results(db, LK_OK, visit, context, err);
}
