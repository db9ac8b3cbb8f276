#include "server/storage/transfer.h"

#include <string.h>

#include "proto/text/timestamp.h"
#include "server/storage/ceremonies.h"
#include "server/storage/copy.h"
#include "server/storage/inspect.h"
#include "server/storage/internal.h"
#include "server/storage/log.h"
#include "server/storage/schema.h"

/* Past this a sequence number would not survive a reader that keeps numbers as doubles. */
#define MAX_SEQUENCE (INT64_C(1) << 52)

/* Leaves tx->head ready for the next record. */
static lk_status find_or_mend_head(lk_tx *tx, const lk_signer *signer, bool *mended, lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    int64_t last = 0;
    LK_TRY(lk_head_fetch(tx->db, signer, true, &token, err));
    LK_TRY(lk_sql_number(tx, LK_SQL_PLAIN("SELECT max(sequence) FROM log"), &last, err));
    const lk_status status = lk_head_check(&tx->head, &token, signer, err);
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
    LK_TRY(lk_sql_run(tx, LK_SQL_PLAIN("DELETE FROM log_head"), err));
    LK_TRY(lk_head_create(tx->db, signer, err));
    const lk_event event = {.actor = LK_ACTOR_OPERATOR, .action = "log.resumed"};
    return lk_log_append_signed(tx, signer, &event, err);
}

lk_status lk_log_resume(const char *location, const lk_signer *signer, int64_t *sequence,
                        lk_error *err)
{
    *sequence = 0;
    LK_AUTO_DB lk_db *db = NULL;
    int64_t version = 0;
    LK_TRY(lk_db_open(&db, location, LK_DB_EXISTING, err));
    LK_TRY(lk_schema_begin(db, err));
    LK_TRY(lk_schema_version(db, &version, err));
    if (version == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "the database holds no dealer's data");
    }
    lk_tx tx = {.db = db, .writing = true};
    bool mended = false;
    LK_TRY(lk_schema_migrate(db, lk_schema_latest(), err));
    LK_TRY(find_or_mend_head(&tx, signer, &mended, err));
    LK_TRY(lk_db_commit(db, &(bool){false}, err));
    *sequence = mended ? tx.head.sequence : 0;
    return LK_OK;
}

/* Refuses a database that is another dealer's, or has been moved. */
static lk_status check_dealer(lk_db *db, lk_keyring keys, lk_error *err)
{
    const lk_signer *signer = NULL;
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_keyring_tied(&(lk_tx){.db = db}, keys, &signer, err));
    return lk_head_fetch(db, signer, false, &token, err);
}

typedef struct {
    lk_db *source;
    lk_tx stage;
    lk_tx target;
} connections;

static void connections_free(connections *all)
{
    lk_db_close(all->target.db);
    lk_db_close(all->stage.db);
    lk_db_close(all->source);
}

static lk_status open_source(lk_db **source, const lk_transfer *transfer, lk_error *err)
{
    const bool moves = transfer->kind == LK_TRANSFER_MOVE;
    LK_TRY(lk_db_open(source, transfer->source, moves ? LK_DB_EXISTING : LK_DB_READ_ONLY, err));
    const lk_driver *driver = (*source)->driver;
    LK_TRY(lk_db_run(*source, moves ? driver->begin_write : driver->begin_read, err));
    return moves ? check_dealer(*source, transfer->keys, err) : LK_OK;
}

static lk_status open_target(lk_tx *tx, const char *location, lk_db_mode mode, lk_error *err)
{
    tx->writing = true;
    LK_TRY(lk_db_open(&tx->db, location, mode, err));
    if (tx->db->driver == &lk_sqlite_driver) {
        /* The holders of a deal whose row is gone must not keep the other deals from a copy. */
        LK_TRY(tx->db->driver->script(tx->db, "PRAGMA foreign_keys = OFF", err));
    }
    return lk_schema_begin(tx->db, err);
}

static lk_status fill(lk_tx *tx, lk_db *source, const lk_transfer *transfer, lk_error *err)
{
    LK_TRY(lk_copy_tables(tx->db, source, err));
    LK_TRY(check_dealer(tx->db, transfer->keys, err));
    LK_TRY(lk_schema_migrate(tx->db, lk_schema_latest(), err));
    return transfer->upgrade == NULL ? LK_OK : transfer->upgrade(tx, transfer->context, err);
}

/* PostgreSQL's files keep whatever was once written, so older data is upgraded in memory first. */
static lk_status copy_all(connections *all, const lk_transfer *transfer, lk_error *err)
{
    const lk_db_mode mode = transfer->kind == LK_TRANSFER_BACKUP ? LK_DB_ARCHIVE : LK_DB_CREATE;
    int64_t version = 0;
    LK_TRY(open_source(&all->source, transfer, err));
    LK_TRY(lk_schema_version(all->source, &version, err));
    LK_TRY(open_target(&all->target, transfer->target, mode, err));
    if (version == lk_schema_latest() || !lk_store_is_url(transfer->target)) {
        return fill(&all->target, all->source, transfer, err);
    }
    LK_TRY(open_target(&all->stage, ":memory:", LK_DB_MEMORY, err));
    LK_TRY(fill(&all->stage, all->source, transfer, err));
    return fill(&all->target, all->stage.db, transfer, err);
}

static lk_status record_transfer(lk_tx *tx, const lk_transfer *transfer, const lk_signer *tied,
                                 lk_error *err)
{
    const bool moves = transfer->kind == LK_TRANSFER_MOVE;
    bool mended = false;
    if (!moves) {
        LK_TRY(lk_ceremonies_presume_collected(tx, lk_time_now(), err));
        LK_TRY(lk_ceremonies_restart_delays(tx, err));
        /* Once more, for the marks that those collections earn. */
        LK_TRY(transfer->upgrade == NULL ? LK_OK : transfer->upgrade(tx, transfer->context, err));
    }
    LK_TRY(find_or_mend_head(tx, tied, &mended, err));
    LK_TRY(lk_keyring_advance(tx, transfer->keys, err));
    const lk_event event = {.actor = LK_ACTOR_OPERATOR,
                            .action = moves ? "database.moved" : "database.restored"};
    return lk_log_append_signed(tx, lk_keyring_newest(transfer->keys), &event, err);
}

/* After the target's commit, so that a crash leaves two usable databases rather than none. */
static lk_status mark_as_moved(lk_db *source, lk_error *err)
{
    LK_TRY(lk_db_run(source, "UPDATE storage_state SET moved = 1", err));
    return lk_db_run(source, "COMMIT", err);
}

lk_status lk_transfer_run(const lk_transfer *transfer, lk_log_check *check, int64_t *deal_count,
                          lk_error *err)
{
    const bool goes_live = transfer->kind != LK_TRANSFER_BACKUP;
    LK_AUTO(connections) all = {0};
    lk_tx *tx = &all.target;
    *check = (lk_log_check){0};
    *deal_count = 0;
    LK_TRY(copy_all(&all, transfer, err));
    /* The copy carries neither mark, so this is the last chance to tell. */
    lk_error reason;
    const lk_status current = lk_inspect_current(&(lk_tx){.db = all.source}, &reason);
    if (current != LK_OK && transfer->kind == LK_TRANSFER_MOVE) {
        return LK_FAIL(err, current, "nothing was copied: %s", reason.message);
    }
    if (current != LK_OK && transfer->outdated != NULL) {
        *transfer->outdated = reason;
    }
    const lk_signer *tied = NULL;
    LK_TRY(lk_keyring_tied(tx, transfer->keys, &tied, err));
    check->dealer = tied->public_key;
    LK_TRY(lk_log_verify(tx, check, err));
    LK_TRY(lk_sql_number(tx, LK_SQL_PLAIN("SELECT count(*) FROM deals"), deal_count, err));
    if (goes_live && !transfer->allow_broken_log) {
        LK_TRY(lk_log_check_verdict(check, err));
    }
    if (transfer->verify != NULL) {
        LK_TRY(transfer->verify(tx, transfer->context, err));
    }
    if (goes_live) {
        LK_TRY(record_transfer(tx, transfer, tied, err));
    }
    LK_TRY(lk_db_commit(tx->db, &(bool){false}, err));
    const lk_status status =
        transfer->kind == LK_TRANSFER_MOVE ? mark_as_moved(all.source, err) : LK_OK;
    if (status != LK_OK) {
        lk_error_prefix(err, "the move is complete, but the old database could not be marked; "
                             "never serve from it again");
    }
    return status;
}
