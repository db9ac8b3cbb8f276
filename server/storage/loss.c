#include "server/storage/loss.h"

#include "server/storage/ceremonies.h"
#include "server/storage/internal.h"
#include "server/storage/log.h"

lk_status lk_loss_accept(const char *location, const lk_signer *signer, int64_t *lost_record,
                         lk_error *err)
{
    *lost_record = 0;
    LK_AUTO_DB lk_db *db = NULL;
    LK_TRY(lk_db_open(&db, location, LK_DB_EXISTING, err));
    lk_tx tx = {.db = db, .writing = true};
    LK_AUTO(lk_buf) old = {0};
    LK_TRY(lk_db_run(db, db->driver->begin_write, err));
    LK_TRY(lk_head_fetch(db, signer, true, &old, err));
    LK_TRY(lk_head_check(&tx.head, &old, signer, err));
    LK_TRY(lk_head_read_mark(&tx, lost_record, err));
    if (*lost_record == 0) {
        return LK_OK;
    }
    json_auto_t *details = json_pack("{s:I}", "lost_record", (json_int_t)*lost_record);
    if (details == NULL) {
        return LK_NO_MEMORY(err);
    }
    const lk_event event = {LK_ACTOR_OPERATOR, "log.resumed", NULL, details};
    LK_TRY(lk_sql_run(&tx, LK_SQL_PLAIN("UPDATE storage_state SET stopped = ''"), err));
    LK_TRY(lk_ceremonies_restart_delays(&tx, err));
    LK_TRY(lk_log_append_signed(&tx, signer, &event, err));
    return lk_db_commit(db, &(bool){false}, err);
}
