/* Reading PostgreSQL's answers, one at a time or from a pipeline. No wait outlasts its deadline. */
#ifndef LK_STORAGE_DRIVER_POSTGRES_ANSWERS_H
#define LK_STORAGE_DRIVER_POSTGRES_ANSWERS_H

#include "server/storage/driver/db.h"

enum {
    LK_OID_BYTEA = 17,
    LK_OID_INT8 = 20,
    LK_OID_INT4 = 23,
    LK_OID_TEXT = 25
};

/* Marks the connection as lost, and fails. */
LK_MUST lk_status lk_postgres_lose(lk_db *db, const char *reason, lk_error *err);

/* `sent` is what one of libpq's sending functions returned. */
LK_MUST lk_status lk_postgres_check_sent(lk_db *db, int sent, lk_error *err);

/* The answer to the query that was sent last, after those that are pending. */
LK_MUST lk_status lk_postgres_answer(lk_db *db, lk_row_visitor *visit, void *context,
                                     lk_error *err);

/* Sends the queries that libpq has gathered. It takes one place in `pending`. */
LK_MUST lk_status lk_postgres_end_batch(lk_db *db, lk_error *err);

/* Reads all pending answers, and leaves pipeline mode. */
LK_MUST lk_status lk_postgres_settle(lk_db *db, lk_error *err);

#endif
