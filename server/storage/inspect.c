#include "server/storage/inspect.h"

#include <errno.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "host/files.h"
#include "proto/text/text.h"
#include "server/storage/internal.h"
#include "server/storage/schema.h"

#define NO_DATA "the database holds no dealer's data"

static lk_status open_untouched(lk_db **db, const char *location, lk_error *err)
{
    struct stat about;
    lk_path log;
    if (lk_store_is_url(location)) {
        return lk_db_open(db, location, LK_DB_READ_ONLY, err);
    }
    /* Opening an empty file would delete a write-ahead log beside it. */
    if (stat(location, &about) == 0 ? about.st_size == 0 : errno == ENOENT) {
        return LK_FAIL(err, LK_E_NOT_FOUND, NO_DATA);
    }
    /* SQLite makes its side files for a reader too, and only one that may write removes them. */
    snprintf(log.text, sizeof log.text, "%s-wal", location);
    const bool tidies =
        !lk_path_exists(log.text) && eaccess(lk_path_folder(location).text, W_OK) == 0;
    return lk_db_open(db, location, tidies ? LK_DB_EXISTING : LK_DB_READ_ONLY, err);
}

static lk_status begin_inspection(lk_db *db, const lk_signer *signer, lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    int64_t version = 0;
    LK_TRY(lk_db_run(db, db->driver->begin_read, err));
    LK_TRY(lk_schema_version(db, &version, err));
    if (version == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND, NO_DATA);
    }
    return signer == NULL ? LK_OK : lk_head_fetch(db, signer, false, &token, err);
}

static void close_tx(lk_tx *tx)
{
    lk_db_close(tx->db);
}

lk_status lk_inspect(const char *location, const lk_signer *signer, lk_work *work, void *context,
                     lk_error *err)
{
    LK_CLEANUP(close_tx) lk_tx tx = {0};
    LK_TRY(open_untouched(&tx.db, location, err));
    LK_TRY(begin_inspection(tx.db, signer, err));
    return work(&tx, context, err);
}

static lk_status integrity_row(const lk_value *row, void *context, lk_error *err)
{
    (void)context;
    if (strcmp(lk_value_text(&row[0]), "ok") != 0) {
        return LK_FAIL(err, LK_E_STORAGE, "SQLite finds its file damaged (%s); restore a backup",
                       lk_text_brief(lk_value_text(&row[0])).text);
    }
    return LK_OK;
}

lk_status lk_inspect_current(lk_tx *tx, lk_error *err)
{
    int64_t version = 0;
    int64_t moved = 0;
    int64_t lost_record = 0;
    LK_TRY(lk_schema_version(tx->db, &version, err));
    LK_TRY(lk_sql_number(tx, LK_SQL_PLAIN("SELECT moved FROM storage_state"), &moved, err));
    if (moved != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "this SQLite database was moved to PostgreSQL, and lacks all that came "
                       "after; give the settings that latinkeyd serves with");
    }
    if (version > 1) {
        LK_TRY(lk_head_read_mark(tx, &lost_record, err));
    }
    if (lost_record != 0) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the database has lost commits, so the dealer has stopped; " LK_LOG_REMEDY);
    }
    return LK_OK;
}

lk_status lk_inspect_database(lk_tx *tx, lk_error *err)
{
    if (tx->db->driver == &lk_sqlite_driver) {
        LK_TRY(
            lk_sql_each(tx, LK_SQL_PLAIN("PRAGMA integrity_check(1)"), integrity_row, NULL, err));
    }
    return lk_inspect_current(tx, err);
}

lk_status lk_inspect_tokens(lk_tx *tx, lk_error *err)
{
    int64_t undone = 0;
    LK_TRY(
        lk_sql_number(tx,
                      LK_SQL_PLAIN("SELECT (SELECT count(*) FROM log WHERE action ="
                                   " 'token.revoked') - count(*) FROM tokens WHERE revoked <> 0"),
                      &undone, err));
    if (undone > 0) {
        return LK_FAIL(err, LK_E_STORAGE,
                       "a token that the audit log shows as revoked is in force or gone; compare "
                       "`latinkey token list` with the log, and restore a backup");
    }
    return LK_OK;
}

typedef struct {
    lk_id_visitor *visit;
    void *context;
} id_listing;

static lk_status id_row(const lk_value *row, void *context, lk_error *err)
{
    const id_listing *listing = context;
    return listing->visit(lk_value_text(&row[0]), listing->context, err);
}

lk_status lk_inspect_vanished(lk_tx *tx, lk_id_visitor *visit, void *context, lk_error *err)
{
    return lk_sql_each(
        tx,
        LK_SQL_PLAIN("SELECT deal FROM log WHERE action = 'deal.created' AND NOT EXISTS"
                     " (SELECT 1 FROM deals WHERE deals.id = log.deal AND position > 0)"),
        id_row, &(id_listing){visit, context}, err);
}

lk_status lk_token_was_issued(lk_tx *tx, const char *bearer, bool *issued, lk_error *err)
{
    uint8_t hash[crypto_generichash_BYTES];
    int64_t count = 0;
    crypto_generichash(hash, sizeof hash, (const uint8_t *)bearer, strlen(bearer), NULL, 0);
    LK_TRY(lk_sql_number(
        tx, LK_SQL("SELECT count(*) FROM tokens WHERE hash = $1", lk_sql_blob(hash, sizeof hash)),
        &count, err));
    *issued = count > 0;
    return LK_OK;
}
