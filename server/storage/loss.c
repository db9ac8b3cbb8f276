#include "server/storage/loss.h"

#include "server/storage/internal.h"
#include "server/storage/log.h"

static lk_status accept_loss(lk_tx *tx, const lk_signer *signer, int64_t *lost_record,
                             lk_error *err)
{
    LK_AUTO(lk_buf) old = {0};
    LK_TRY(lk_db_run(tx->db, tx->db->driver->begin_write, err));
    LK_TRY(lk_head_fetch(tx->db, signer, true, &old, err));
    LK_TRY(lk_head_check(&tx->head, &old, signer, err));
    LK_TRY(lk_head_read_mark(tx, lost_record, err));
    if (*lost_record == 0) {
        return LK_OK;
    }
    json_auto_t *details = json_pack("{s:I}", "lost_record", (json_int_t)*lost_record);
    if (details == NULL) {
        return LK_NO_MEMORY(err);
    }
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_sql_run(tx, LK_SQL_PLAIN("UPDATE storage_state SET stopped = ''"), err));
    LK_TRY(lk_log_append(tx, &(lk_event){LK_ACTOR_OPERATOR, "log.resumed", NULL, details}, err));
    LK_TRY(lk_head_write(tx, signer, &token, err));
    return lk_db_commit(tx->db, &(bool){false}, err);
}

lk_status lk_loss_accept(const char *location, const lk_signer *signer, int64_t *lost_record,
                         lk_error *err)
{
    lk_tx tx = {.writing = true};
    *lost_record = 0;
    LK_TRY(lk_db_open(&tx.db, location, LK_DB_EXISTING, err));
    const lk_status status = accept_loss(&tx, signer, lost_record, err);
    lk_db_close(tx.db);
    return status;
}
