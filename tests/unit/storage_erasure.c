/* What a transaction erases is gone from SQLite's files, which are private. */
#include <fcntl.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/base/random.h"
#include "host/startup.h"
#include "server/storage/internal.h"
#include "tests/support/scratch_database.h"
#include "tests/support/unit.h"

enum {
    ROWS = 600,
    MARK_BYTES = 8,
    MOST_MARKS = 150
};

static const char *const suffixes[] = {"", "-wal", "-shm"};
static const char doomed[] = "<doomed>";

/* The files are left open, since closing one would drop the locks that SQLite holds on it. */
static size_t count_marks(const scratch *place)
{
    size_t count = 0;
    for (size_t i = 0; i < LK_COUNT(suffixes); i++) {
        char path[600];
        snprintf(path, sizeof path, "%s%s", place->location.text, suffixes[i]);
        const int file = open(path, O_RDONLY | O_CLOEXEC);
        struct stat facts;
        require(file >= 0 && fstat(file, &facts) == 0);
        assert_int_equal(facts.st_mode & 0777, 0600);
        const size_t size = (size_t)facts.st_size;
        char *bytes = size == 0 ? NULL : mmap(NULL, size, PROT_READ, MAP_SHARED, file, 0);
        require(bytes != MAP_FAILED);
        for (size_t at = 0; at + MARK_BYTES <= size; at++) {
            count += bytes[at] == '<' && memcmp(bytes + at, doomed, MARK_BYTES) == 0;
        }
        munmap(bytes, size);
    }
    return count;
}

/*
 * Rows of mixed sizes in a shuffled order, so that pages split and merge: without the guard, SQLite
 * 3.40 then leaves copies behind. Odd rows survive.
 */
static lk_status fill(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    lk_rng rng;
    lk_rng_from_seed(&rng, 1);
    int64_t keys[ROWS];
    for (size_t i = 0; i < ROWS; i++) {
        keys[i] = (int64_t)i;
    }
    lk_rng_shuffle(&rng, keys, ROWS, sizeof *keys);
    char sql[200];
    snprintf(sql, sizeof sql, "CREATE TABLE waiting (id INTEGER PRIMARY KEY, %s content BLOB)",
             tx->db->driver->guard_column);
    lk_status status = lk_sql_run(tx, LK_SQL_PLAIN(sql), err);
    for (size_t i = 0; i < ROWS && status == LK_OK; i++) {
        char content[MOST_MARKS][MARK_BYTES];
        for (size_t mark = 0; mark < MOST_MARKS; mark++) {
            memcpy(content[mark], keys[i] % 2 == 0 ? doomed : "survivor", MARK_BYTES);
        }
        const size_t length = MARK_BYTES * (size_t)(1 + lk_rng_below(&rng, MOST_MARKS));
        status = lk_sql_run(tx,
                            LK_SQL("INSERT INTO waiting (id, content) VALUES ($1, $2)",
                                   lk_sql_integer(keys[i]), lk_sql_blob(content, length)),
                            err);
    }
    return status;
}

static lk_status delete_doomed(lk_tx *tx, void *context, lk_error *err)
{
    if (context == NULL) {
        lk_tx_erases(tx);
    }
    return lk_sql_run(tx, LK_SQL_PLAIN("DELETE FROM waiting WHERE id % 2 = 0"), err);
}

static void erased_rows_leave_no_trace(void **state)
{
    const scratch *place = *state;
    require_ok(lk_store_write(place->store, fill, NULL, NULL));
    require(count_marks(place) > 0);
    require_ok(lk_store_write(place->store, delete_doomed, NULL, NULL));
    assert_int_equal(count_marks(place), 0);
}

static void the_next_start_finishes_an_erasure(void **state)
{
    scratch *place = *state;
    require_ok(lk_store_write(place->store, fill, NULL, NULL));
    require_ok(lk_store_write(place->store, delete_doomed, place, NULL));
    require(count_marks(place) > 0);
    lk_store *next = NULL;
    require_ok(lk_store_open(&next, place->location.text, &place->signer, NULL));
    assert_int_equal(count_marks(place), 0);
    lk_store_close(next);
}

static lk_status erase_in_mid_read(lk_tx *tx, void *context, lk_error *err)
{
    const lk_status status = lk_sql_run(tx, LK_SQL_PLAIN("SELECT count(*) FROM waiting"), err);
    return status == LK_OK ? lk_store_write(context, delete_doomed, NULL, err) : status;
}

static void an_erasure_held_up_by_a_reader_is_finished_later(void **state)
{
    const scratch *place = *state;
    require_ok(lk_store_write(place->store, fill, NULL, NULL));
    require_ok(lk_store_read(place->store, erase_in_mid_read, place->store, NULL));
    require(count_marks(place) > 0);
    require_ok(lk_store_maintain(place->store, NULL));
    assert_int_equal(count_marks(place), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(erased_rows_leave_no_trace),
        SCRATCH_TEST(the_next_start_finishes_an_erasure),
        SCRATCH_TEST(an_erasure_held_up_by_a_reader_is_finished_later),
    };
    unsetenv("LK_TEST_DATABASE");
    umask(0);
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
