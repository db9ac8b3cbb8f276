/*
 * Empty databases for one test: SQLite files in a temporary folder or, when LK_TEST_DATABASE holds
 * a PostgreSQL URL that ends in a query, schemas of that database.
 */
#ifndef LK_TESTS_SCRATCH_DATABASE_H
#define LK_TESTS_SCRATCH_DATABASE_H

#include "server/storage/log.h"

typedef struct {
    char text[512];
} scratch_location;

typedef struct {
    char folder[256];
    scratch_location location;
    lk_signer signer;
    lk_store *store; /* open at `location` */
} scratch;

/* cmocka's set-up and tear-down; the state is a `scratch`. */
int scratch_open(void **state);
int scratch_close(void **state);
#define SCRATCH_TEST(name) cmocka_unit_test_setup_teardown(name, scratch_open, scratch_close)

scratch_location scratch_another(const scratch *place);

/* Runs SQL behind the store's back. */
void scratch_edit(const scratch *place, const char *sql);

/* Verifies the log. Release the result with lk_log_check_free. */
lk_log_check scratch_verify(lk_store *store, const lk_signer *signer, const lk_log_head *saved);

#endif
