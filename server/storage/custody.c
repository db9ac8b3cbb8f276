#include "server/storage/custody.h"

#include "server/storage/entries.h"
#include "server/storage/sql.h"

#define FIRST_OF_CHAIN                                                                             \
    "(SELECT CASE origin WHEN '' THEN id ELSE origin END FROM deals WHERE id = $1)"
#define MARK                                                                                       \
    "UPDATE deals SET exposure = exposure | $2, revision = revision + 1, hierarchy = ''"           \
    " WHERE (exposure & $2) <> $2 AND "

/* Two statements, so that each can use an index. */
lk_status lk_deals_mark(lk_tx *tx, const char *id, unsigned exposure, lk_error *err)
{
    static const char *const statements[] = {
        MARK "id = " FIRST_OF_CHAIN,
        MARK "origin <> '' AND origin = " FIRST_OF_CHAIN,
    };
    for (size_t i = 0; i < LK_COUNT(statements) && exposure != 0; i++) {
        LK_TRY(
            lk_sql_run(tx, LK_SQL(statements[i], lk_sql_text(id), lk_sql_integer(exposure)), err));
    }
    return LK_OK;
}

lk_status lk_deals_set_upgraded(lk_tx *tx, const lk_stored_deal *deal, lk_error *err)
{
    lk_tx_erases(tx);
    return lk_sql_run(tx,
                      LK_SQL("UPDATE deals SET upgraded = 1, hierarchy = '', origin = $2, exposure "
                             "= $3, sealed = $4 WHERE id = $1",
                             lk_sql_text(deal->id), lk_sql_text(deal->origin),
                             lk_sql_integer(deal->exposure),
                             lk_sql_blob(deal->sealed, deal->sealed_length)),
                      err);
}

lk_status lk_deals_erase(lk_tx *tx, const char *id, int64_t time, lk_error *err)
{
    LK_TRY(lk_entries_erase(tx, id, NULL, err));
    lk_tx_erases(tx);
    return lk_sql_run(tx,
                      LK_SQL("UPDATE deals SET erased = $2, sealed = $3 WHERE id = $1",
                             lk_sql_text(id), lk_sql_integer(time), lk_sql_blob("", 0)),
                      err);
}

static lk_status step(lk_tx *tx, const char *sql, int64_t *position, lk_buf *id, lk_error *err)
{
    LK_AUTO(lk_rows) rows = {0};
    LK_TRY(lk_sql_rows(tx, LK_SQL(sql, lk_sql_integer(*position)), &rows, err));
    if (rows.count == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "there are no more deals");
    }
    *position = rows.items[0].columns[0].integer;
    lk_buf_free(id);
    lk_buf_add_text(id, lk_value_text(&rows.items[0].columns[1]));
    return lk_buf_check(id, err);
}

#define NEXT(test)                                                                                 \
    "SELECT position, id FROM deals WHERE position > $1" test " ORDER BY position LIMIT 1"

lk_status lk_deals_next(lk_tx *tx, int64_t *position, lk_buf *id, lk_error *err)
{
    return step(tx, NEXT(""), position, id, err);
}

lk_status lk_deals_next_to_upgrade(lk_tx *tx, int64_t *position, lk_buf *id, lk_error *err)
{
    return step(tx, NEXT(" AND upgraded = 0"), position, id, err);
}

lk_status lk_deals_note_version(lk_tx *tx, unsigned *with, lk_error *err)
{
    int64_t version = 0;
    LK_TRY(lk_sql_number(tx, LK_SQL_PLAIN("SELECT version FROM storage_state"), &version, err));
    *with |= version == 1 ? LK_FROM_VERSION_1 : 0;
    return LK_OK;
}
