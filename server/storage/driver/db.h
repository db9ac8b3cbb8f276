/* One connection to SQLite or PostgreSQL. One thread uses it at a time. */
#ifndef LK_STORAGE_DRIVER_DB_H
#define LK_STORAGE_DRIVER_DB_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

enum {
    LK_MAX_COLUMNS = 24, /* of a row, and parameters of a query */
    LK_MAX_PENDING = 512
};

typedef enum {
    LK_VALUE_NONE,
    LK_VALUE_INTEGER,
    LK_VALUE_TEXT,
    LK_VALUE_BLOB
} lk_value_kind;

/*
 * A parameter or a column; it borrows its bytes. In a column `text` is never NULL and `length`
 * bytes can be read there, whatever the database held. Only for text does a NUL follow them.
 */
typedef struct {
    lk_value_kind kind;
    int64_t integer;
    const char *text;
    size_t length;
} lk_value;

lk_value lk_sql_integer(int64_t integer);
lk_value lk_sql_text(const char *text); /* NULL is stored as "" */
lk_value lk_sql_blob(const void *bytes, size_t length);

/* A column as a C string, or "" if it is not text. */
const char *lk_value_text(const lk_value *value);

/* One statement with parameters $1, $2... Each connection prepares a text once and keeps it. */
typedef struct {
    const char *sql;
    lk_value values[LK_MAX_COLUMNS];
} lk_query;

#define LK_SQL(text, ...) (&(const lk_query){.sql = (text), .values = {__VA_ARGS__}})
#define LK_SQL_PLAIN(text) (&(const lk_query){.sql = (text)})

/* `row` is borrowed. The visitor must not use the connection. */
typedef lk_status lk_row_visitor(const lk_value *row, void *context, lk_error *err);

/* A visitor that stores the first column in the int64_t at `context`. */
lk_row_visitor lk_row_integer;

typedef enum {
    LK_DB_CREATE, /* make the SQLite file if it is missing */
    LK_DB_EXISTING,
    LK_DB_READ_ONLY,
    LK_DB_ARCHIVE, /* a new SQLite file that stands alone, with no write-ahead log */
    LK_DB_MEMORY
} lk_db_mode;

/* What to do with an answer that nobody waits for. */
typedef struct {
    lk_row_visitor *visit; /* gets the rows; if it is NULL, the result must equal `guess` */
    void *context;
    int64_t guess;
    bool is_sync; /* the end of a batch, and no query */
} lk_pending;

typedef struct lk_driver lk_driver;

typedef struct {
    const lk_driver *driver;
    void *handle;
    bool lost;      /* no further use: close it */
    bool dropped;   /* lost because the server hung up, so a new connection may work at once */
    bool warned;    /* the server sent a warning */
    bool had_wal;   /* when it was opened, SQLite's file said that it has a write-ahead log */
    bool misled;    /* a guess was wrong, or its query failed; the caller clears this */
    int64_t server; /* the same for all connections to one running server, or to SQLite */
    size_t statement_count;
    struct lk_statement {
        char *sql;
        size_t length;
        void *prepared;
    } * statements;

    /* The answers that have yet to be read, in order. */
    lk_pending pending[LK_MAX_PENDING];
    size_t pending_count;
    size_t batch_bytes;

    uint64_t generation; /* for the store that owns the connection */
} lk_db;

struct lk_driver {
    lk_status (*open)(lk_db *db, const char *location, lk_db_mode mode, lk_error *err);
    void (*close)(lk_db *db);
    lk_status (*prepare)(lk_db *db, const lk_query *query, size_t statement, lk_error *err);
    lk_status (*execute)(lk_db *db, const lk_query *query, size_t statement, lk_row_visitor *visit,
                         void *context, lk_error *err);
    /* Sends without waiting, and catches up. Both are NULL if waiting costs nothing. */
    lk_status (*defer)(lk_db *db, const lk_query *query, size_t statement, lk_pending pending,
                       lk_error *err);
    lk_status (*settle)(lk_db *db, lk_error *err);
    lk_status (*script)(lk_db *db, const char *sql, lk_error *err);
    bool (*in_transaction)(const lk_db *db);
    /* Drops old copies of deleted rows. False if a reader is in the way. May be NULL. */
    bool (*scrub)(lk_db *db);
    /* Fails if what it is connected to is no longer the live database. Waits for no server. */
    lk_status (*check_live)(lk_db *db, lk_error *err);

    const char *begin_read;
    const char *begin_write;
    const char *begin_migration; /* a script, which also shuts out other migrations */
    const char *commit;          /* a script, for a transaction that wrote */
    const char *count_tables;    /* named $1 */
    bool locks_rows;             /* a writer must ask for its lock with FOR UPDATE */
    const char *integer_type;
    const char *text_type;
    const char *blob_type;
    const char *guard_column;
};

extern const lk_driver lk_sqlite_driver;
extern const lk_driver lk_postgres_driver;

LK_MUST lk_status lk_db_open(lk_db **db, const char *location, lk_db_mode mode, lk_error *err);

/* Accepts NULL. An open transaction is rolled back. */
void lk_db_close(lk_db *db);

/* `LK_AUTO_DB lk_db *db = NULL;` is closed when it goes out of scope. */
#define LK_AUTO_DB LK_CLEANUP(lk_db_close_variable)
void lk_db_close_variable(lk_db **db);

/* Streams the rows to `visit`, which may be NULL. */
LK_MUST lk_status lk_db_each(lk_db *db, const lk_query *query, lk_row_visitor *visit, void *context,
                             lk_error *err);

/*
 * For a query whose result is all but certain, within a transaction. `number` holds the guess, and
 * gets the first column of the last row, or 0 if there is none. PostgreSQL's driver leaves the
 * guess there and does not wait. If the guess was wrong or the query failed, then a later call
 * fails and sets `misled`, lk_db_commit at the latest, and the whole transaction must be rolled
 * back.
 */
LK_MUST lk_status lk_db_guess(lk_db *db, const lk_query *query, int64_t *number, lk_error *err);

/* As lk_db_each, but `visit` may run in any later call, until the transaction has ended. */
LK_MUST lk_status lk_db_later(lk_db *db, const lk_query *query, lk_row_visitor *visit,
                              void *context, lk_error *err);

/* Waits for all pending answers. Fails as long as `misled` is set. */
LK_MUST lk_status lk_db_settle(lk_db *db, lk_error *err);

/* One statement with no parameters and no rows. */
LK_MUST lk_status lk_db_run(lk_db *db, const char *sql, lk_error *err);

/* Commits durably. After a failure, `in_doubt` says whether it may have happened all the same. */
LK_MUST lk_status lk_db_commit(lk_db *db, bool *in_doubt, lk_error *err);

/* Ends any open transaction. If that fails the connection is marked as lost. */
void lk_db_roll_back(lk_db *db);

size_t lk_query_count(const lk_query *query);

/* Milliseconds on a clock that never goes back. */
int64_t lk_db_clock(void);

#endif
