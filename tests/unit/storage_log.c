/* The audit log against somebody who can edit the database, and copies of a whole database. */
#include <stdio.h>

#include "host/startup.h"
#include "server/storage/internal.h"
#include "server/storage/loss.h"
#include "server/storage/transfer.h"
#include "tests/support/scratch_database.h"
#include "tests/support/unit.h"

enum {
    RECORDS = 5
};

static const lk_event event = {.actor = "ann", .action = "test.done", .deal = "one"};

static lk_status append_many(lk_tx *tx, void *context, lk_error *err)
{
    lk_status status = LK_OK;
    for (size_t i = 0; i < *(const size_t *)context && status == LK_OK; i++) {
        status = lk_log_append(tx, &event, err);
    }
    return status;
}

static void append(lk_store *store, size_t count)
{
    require_ok(lk_store_write(store, append_many, &count, NULL));
}

static lk_status reopen(scratch *place)
{
    lk_store_close(place->store);
    return lk_store_open(&place->store, place->location.text, &place->signer, NULL);
}

/* `wanted` is the faults as "removed@2 edited@4 ". */
static void assert_faults(const scratch *place, const lk_log_head *saved, const char *wanted)
{
    lk_log_check check = scratch_verify(place->store, &place->signer, saved);
    lk_buf found = {0};
    for (size_t i = 0; i < json_array_size(check.faults); i++) {
        const json_t *fault = json_array_get(check.faults, i);
        lk_buf_printf(&found, "%s@%lld ", json_string_value(json_object_get(fault, "fault")),
                      json_integer_value(json_object_get(fault, "sequence")));
    }
    assert_string_equal(lk_buf_text(&found), wanted);
    assert_int_equal(lk_log_check_verdict(&check, NULL), *wanted == '\0' ? LK_OK : LK_E_LOG_BROKEN);
    lk_buf_free(&found);
    lk_log_check_free(&check);
}

static void every_edit_is_found_and_located(void **state)
{
    const scratch *place = *state;
    static const char *const edits[][2] = {
        {"UPDATE log SET actor = 'bob' WHERE sequence = 2", "edited@2 "},
        {"UPDATE log SET action = 'test.undone' WHERE sequence = 2", "edited@2 "},
        {"UPDATE log SET deal = '' WHERE sequence = 1", "edited@1 "},
        {"UPDATE log SET time = time + 1 WHERE sequence = 5", "edited@5 "},
        {"UPDATE log SET time = 9223372036854775807 WHERE sequence = 3", "edited@3 "},
        {"UPDATE log SET details = '{\"a\":1.5}' WHERE sequence = 3", "edited@3 "},
        {"UPDATE log SET details = '{' WHERE sequence = 3", "edited@3 "},
        {"UPDATE log SET previous = hash WHERE sequence = 4", "edited@4 "},
        {"UPDATE log SET hash = previous WHERE sequence = 4", "edited@4 unlinked@5 "},
        {"DELETE FROM log WHERE sequence = 1", "removed@1 "},
        {"DELETE FROM log WHERE sequence IN (2, 4)", "removed@2 removed@4 "},
        {"DELETE FROM log WHERE sequence > 3", "removed@4 "},
        {"DELETE FROM log", "removed@1 "},
        {"UPDATE log SET sequence = -sequence WHERE sequence IN (2, 3);"
         "UPDATE log SET sequence = 5 + sequence WHERE sequence < 0",
         "edited@2 edited@3 unlinked@4 "},
        {"UPDATE log SET sequence = 0 WHERE sequence = 3", "reordered@0 removed@3 "},
        {"INSERT INTO log SELECT 6, time, actor, action, deal, details, hash, hash FROM log"
         " WHERE sequence = 5",
         "edited@6 unsigned@6 "},
    };
    append(place->store, RECORDS);
    scratch_edit(place, "CREATE TABLE original AS SELECT * FROM log");
    for (size_t i = 0; i < LK_COUNT(edits); i++) {
        scratch_edit(place, edits[i][0]);
        assert_faults(place, NULL, edits[i][1]);
        scratch_edit(place, "DELETE FROM log; INSERT INTO log SELECT * FROM original");
    }
    assert_faults(place, NULL, "");
}

static lk_status rehash(json_t *record, void *context, lk_error *err)
{
    return lk_log_record_hash(context, record, err);
}

static lk_status rewrite_last_record(lk_tx *tx, void *context, lk_error *err)
{
    lk_log_head *forged = context;
    const lk_log_filter last = {.newest_first = true, .limit = 1};
    require_ok(
        lk_sql_run(tx, LK_SQL_PLAIN("UPDATE log SET actor = 'bob' WHERE sequence = 5"), err));
    require_ok(lk_log_list(tx, &last, rehash, forged->hash, err));
    return lk_sql_run(tx,
                      LK_SQL("UPDATE log SET hash = $1 WHERE sequence = 5",
                             lk_sql_blob(forged->hash, sizeof forged->hash)),
                      err);
}

static void store_head(const scratch *place, const lk_log_head *head, const lk_signer *signer)
{
    lk_buf sql = {0};
    lk_buf_add_text(&sql, "UPDATE log_head SET token = '");
    require_ok(lk_log_head_sign(&sql, head, signer, NULL));
    lk_buf_add_text(&sql, "'");
    scratch_edit(place, lk_buf_text(&sql));
    lk_buf_free(&sql);
}

static void the_dealer_never_signs_a_rewritten_chain(void **state)
{
    scratch *place = *state;
    lk_log_head forged = {.sequence = RECORDS};
    append(place->store, RECORDS);
    require_ok(lk_store_write(place->store, rewrite_last_record, &forged, NULL));
    assert_faults(place, NULL, "rewritten@5 ");
    require_ok(reopen(place));
    append(place->store, 1);
    assert_faults(place, NULL, "unlinked@6 ");

    lk_signer intruder;
    lk_signer_generate(&intruder);
    scratch_edit(place, "DELETE FROM log WHERE sequence = 6");
    store_head(place, &forged, &intruder);
    assert_faults(place, NULL, "foreign_head@5 ");
    assert_int_equal(lk_store_record(place->store, &event, NULL), LK_E_LOG_BROKEN);
    assert_int_equal(lk_store_ping(place->store, NULL), LK_E_LOG_BROKEN);
    assert_int_equal(reopen(place), LK_E_LOG_BROKEN);
}

static void resuming_keeps_the_break_on_record(void **state)
{
    scratch *place = *state;
    int64_t sequence = -1;
    append(place->store, RECORDS);
    require(lk_log_resume(place->location.text, &place->signer, &sequence, NULL) == LK_OK);
    assert_int_equal(sequence, 0);
    scratch_edit(place, "DELETE FROM log; DELETE FROM log_head");
    assert_faults(place, NULL, "bad_head@0 ");
    assert_int_equal(reopen(place), LK_E_LOG_BROKEN);
    require(lk_log_resume(place->location.text, &place->signer, &sequence, NULL) == LK_OK);
    assert_int_equal(sequence, 1);
    require_ok(reopen(place));
    append(place->store, 1);
    assert_faults(place, NULL, "unlinked@1 ");
}

static void a_cut_tail_shows_against_a_saved_head(void **state)
{
    scratch *place = *state;
    append(place->store, RECORDS);
    const lk_log_head older = place->store->seen.head;
    append(place->store, 2);
    require_ok(reopen(place));
    lk_log_head saved = place->store->seen.head;
    assert_faults(place, &saved, "");
    scratch_edit(place, "DELETE FROM log WHERE sequence > 5");
    store_head(place, &older, &place->signer);
    require_ok(reopen(place));
    assert_faults(place, NULL, "");
    assert_faults(place, &saved, "cut@6 ");

    const lk_event other = {.actor = "bob", .action = "test.done"};
    require_ok(lk_store_record(place->store, &other, NULL));
    append(place->store, 2);
    assert_faults(place, &saved, "rewritten@7 ");
    saved = older;
    saved.dealer.bytes[0] ^= 1;
    assert_faults(place, &saved, "dealer_changed@5 ");
}

static void assert_stopped(lk_store *store)
{
    lk_error err;
    assert_error(lk_store_record(store, &event, &err), &err, LK_E_LOG_BROKEN, "before record 7");
    assert_error(lk_store_read(store, append_many, &(size_t){0}, &err), &err, LK_E_LOG_BROKEN,
                 "before record 7");
}

/* Whether the other replica has written short of the lost records, up to them, or past them. */
static void lost_records_stop_every_replica(void **state)
{
    scratch *place = *state;
    for (size_t rewritten = 0; rewritten < 4; rewritten++) {
        place->location = scratch_another(place);
        require_ok(reopen(place));
        append(place->store, RECORDS);
        const lk_log_head older = place->store->seen.head;
        append(place->store, 2);
        scratch_edit(place, "DELETE FROM log WHERE sequence > 5");
        store_head(place, &older, &place->signer);
        lk_store *other = NULL;
        require_ok(lk_store_open(&other, place->location.text, &place->signer, NULL));
        for (size_t i = 0; i < rewritten; i++) {
            require_ok(lk_store_record(other, &(lk_event){.actor = "bob", .action = "a.b"}, NULL));
        }
        assert_stopped(place->store);
        assert_stopped(other);
        scratch_edit(place, "UPDATE storage_state SET stopped = ''");
        assert_stopped(other);
        assert_int_equal(reopen(place), LK_E_LOG_BROKEN);

        int64_t lost = 0;
        require_ok(lk_loss_accept(place->location.text, &place->signer, &lost, NULL));
        assert_int_equal(lost, 7);
        append(other, 1);
        lk_store_close(other);
        require_ok(reopen(place));
        assert_faults(place, NULL, "");
    }
}

static lk_status transfer(const lk_transfer *wanted, int64_t records)
{
    lk_log_check check;
    int64_t deals = 0;
    const lk_status status = lk_transfer_run(wanted, &check, &deals, NULL);
    assert_int_equal(check.record_count, records);
    lk_log_check_free(&check);
    return status;
}

static void a_long_log_survives_backup_and_restore(void **state)
{
    scratch *place = *state;
    const int64_t records = LK_MAX_LOG_PAGE + 1;
    append(place->store, (size_t)records);
    scratch_edit(place, "DELETE FROM log WHERE sequence = 1001");
    char file[300];
    snprintf(file, sizeof file, "%s/backup", place->folder);
    const lk_transfer backup = {.kind = LK_TRANSFER_BACKUP,
                                .source = place->location.text,
                                .target = file,
                                .keys = {&place->signer, 1}};
    require_ok(transfer(&backup, records - 1));

    place->location = scratch_another(place);
    lk_transfer restore = {.kind = LK_TRANSFER_RESTORE,
                           .source = file,
                           .target = place->location.text,
                           .keys = {&place->signer, 1}};
    assert_int_equal(transfer(&restore, records - 1), LK_E_LOG_BROKEN);
    restore.allow_broken_log = true;
    require_ok(transfer(&restore, records - 1));
    assert_int_equal(transfer(&restore, 0), LK_E_EXISTS);
    require_ok(reopen(place));
    assert_faults(place, NULL, "removed@1001 ");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(every_edit_is_found_and_located),
        SCRATCH_TEST(the_dealer_never_signs_a_rewritten_chain),
        SCRATCH_TEST(resuming_keeps_the_break_on_record),
        SCRATCH_TEST(a_cut_tail_shows_against_a_saved_head),
        SCRATCH_TEST(lost_records_stop_every_replica),
        SCRATCH_TEST(a_long_log_survives_backup_and_restore),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
