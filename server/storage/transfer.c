#include "server/storage/transfer.h"

#include <string.h>

#include "proto/text/timestamp.h"
#include "server/storage/ceremonies.h"
#include "server/storage/copy.h"
#include "server/storage/internal.h"
#include "server/storage/log.h"
#include "server/storage/schema.h"

/* Past this a sequence number would not survive a reader that keeps numbers as doubles. */
#define MAX_SEQUENCE (INT64_C(1) << 52)

static lk_status append_and_sign(lk_tx *tx, const lk_signer *signer, const char *action,
                                 lk_error *err)
{
    const lk_event event = {.actor = LK_ACTOR_OPERATOR, .action = action};
    lk_buf token = {0};
    lk_status status = lk_log_append(tx, &event, err);
    if (status == LK_OK) {
        status = lk_head_write(tx, signer, &token, err);
    }
    lk_buf_free(&token);
    return status;
}

/* Leaves tx->head ready for the next record. */
static lk_status find_or_mend_head(lk_tx *tx, const lk_signer *signer, bool *mended, lk_error *err)
{
    lk_buf token = {0};
    int64_t last = 0;
    lk_status status = lk_head_fetch(tx->db, signer, true, &token, err);
    if (status == LK_OK) {
        status = lk_sql_number(tx, LK_SQL_PLAIN("SELECT max(sequence) FROM log"), &last, err);
    }
    if (status == LK_OK) {
        status = lk_head_check(&tx->head, &token, signer, err);
    }
    lk_buf_free(&token);
    *mended = status == LK_E_LOG_BROKEN || (status == LK_OK && last > tx->head.sequence);
    if (!*mended) {
        return status;
    }
    if (last < 0 || last > MAX_SEQUENCE) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the log's last record has an impossible sequence number; delete it first");
    }
    /* Not zeros, which would pass for a clean start if every record had been deleted. */
    tx->head = (lk_log_head){.sequence = last};
    memset(tx->head.hash, 0xFF, sizeof tx->head.hash);
    status = lk_sql_run(tx, LK_SQL_PLAIN("DELETE FROM log_head"), err);
    if (status == LK_OK) {
        status = lk_head_create(tx->db, signer, err);
    }
    return status == LK_OK ? append_and_sign(tx, signer, "log.resumed", err) : status;
}

lk_status lk_log_resume(const char *location, const lk_signer *signer, int64_t *sequence,
                        lk_error *err)
{
    lk_tx tx = {.writing = true};
    bool mended = false;
    int64_t version = 0;
    lk_status status = lk_db_open(&tx.db, location, LK_DB_EXISTING, err);
    if (status == LK_OK) {
        status = lk_schema_begin(tx.db, err);
    }
    if (status == LK_OK) {
        status = lk_schema_version(tx.db, &version, err);
    }
    if (status == LK_OK) {
        status = version == 0 ? LK_FAIL(err, LK_E_NOT_FOUND, "the database holds no dealer's data")
                              : lk_schema_migrate(tx.db, lk_schema_latest(), err);
    }
    if (status == LK_OK) {
        status = find_or_mend_head(&tx, signer, &mended, err);
    }
    if (status == LK_OK) {
        status = lk_db_run(tx.db, "COMMIT", err);
    }
    *sequence = status == LK_OK && mended ? tx.head.sequence : 0;
    lk_db_close(tx.db);
    return status;
}

/* Refuses a database that is another dealer's, or has been moved. */
static lk_status check_dealer(lk_db *db, const lk_signer *signer, lk_error *err)
{
    lk_buf token = {0};
    const lk_status status = lk_head_fetch(db, signer, false, &token, err);
    lk_buf_free(&token);
    return status;
}

static lk_status copy_all(const lk_transfer *transfer, lk_db **source, lk_db **target,
                          lk_error *err)
{
    const bool moves = transfer->kind == LK_TRANSFER_MOVE;
    lk_status status =
        lk_db_open(source, transfer->source, moves ? LK_DB_EXISTING : LK_DB_READ_ONLY, err);
    if (status == LK_OK) {
        const lk_driver *driver = (*source)->driver;
        status = lk_db_run(*source, moves ? driver->begin_write : driver->begin_read, err);
    }
    if (status == LK_OK && moves) {
        status = check_dealer(*source, transfer->signer, err);
    }
    if (status == LK_OK) {
        const lk_db_mode mode = transfer->kind == LK_TRANSFER_BACKUP ? LK_DB_ARCHIVE : LK_DB_CREATE;
        status = lk_db_open(target, transfer->target, mode, err);
    }
    if (status == LK_OK) {
        status = lk_schema_begin(*target, err);
    }
    return status == LK_OK ? lk_copy_tables(*target, *source, err) : status;
}

static lk_status record_arrival(lk_tx *tx, const lk_transfer *transfer, const lk_log_check *check,
                                lk_error *err)
{
    lk_status status = transfer->allow_broken_log ? LK_OK : lk_log_check_verdict(check, err);
    bool mended = false;
    if (status == LK_OK) {
        status = lk_schema_migrate(tx->db, lk_schema_latest(), err);
    }
    if (status == LK_OK && transfer->kind == LK_TRANSFER_RESTORE) {
        status = lk_ceremonies_presume_collected(tx, lk_time_now(), err);
    }
    if (status == LK_OK) {
        status = find_or_mend_head(tx, transfer->signer, &mended, err);
    }
    const char *action =
        transfer->kind == LK_TRANSFER_MOVE ? "database.moved" : "database.restored";
    return status == LK_OK ? append_and_sign(tx, transfer->signer, action, err) : status;
}

/* After the target's commit, so that a crash leaves two usable databases rather than none. */
static lk_status retire_source(lk_db *source, lk_error *err)
{
    lk_status status = lk_db_run(source, "UPDATE storage_state SET moved = 1", err);
    if (status == LK_OK) {
        status = lk_db_run(source, "COMMIT", err);
    }
    if (status != LK_OK) {
        lk_error_prefix(err, "the move is complete, but the old database could not be marked; "
                             "never serve from it again");
    }
    return status;
}

lk_status lk_transfer_run(const lk_transfer *transfer, lk_log_check *check, int64_t *deal_count,
                          lk_error *err)
{
    *check = (lk_log_check){.dealer = transfer->signer->public_key};
    *deal_count = 0;
    lk_db *source = NULL;
    lk_tx tx = {.writing = true};
    lk_status status = copy_all(transfer, &source, &tx.db, err);
    if (status == LK_OK) {
        status = check_dealer(tx.db, transfer->signer, err);
    }
    if (status == LK_OK) {
        status = lk_log_verify(&tx, check, err);
    }
    if (status == LK_OK) {
        status = lk_sql_number(&tx, LK_SQL_PLAIN("SELECT count(*) FROM deals"), deal_count, err);
    }
    /* A backup stays at its version, so that the release before an upgrade can restore it. */
    if (status == LK_OK && transfer->kind != LK_TRANSFER_BACKUP) {
        status = record_arrival(&tx, transfer, check, err);
    }
    if (status == LK_OK) {
        status = lk_db_run(tx.db, "COMMIT", err);
    }
    if (status == LK_OK && transfer->kind == LK_TRANSFER_MOVE) {
        status = retire_source(source, err);
    }
    lk_db_close(tx.db);
    lk_db_close(source);
    return status;
}
