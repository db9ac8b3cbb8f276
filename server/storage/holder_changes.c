/* Changes to the holders of a stored deal. Each raises the deal's revision. */
#include "server/storage/entries.h"
#include "server/storage/holders.h"

lk_status lk_holders_add(lk_tx *tx, const char *id, const lk_stored_holder *holder, lk_error *err)
{
    int64_t count = 0;
    LK_TRY(lk_deals_revise(tx, id, 1, &count, err));
    return lk_holders_insert(tx, id, count, holder, err);
}

lk_status lk_entries_replace(lk_tx *tx, const char *id, const char *holder, const lk_buf *entry,
                             lk_error *err)
{
    int64_t count = 0;
    LK_TRY(lk_deals_revise(tx, id, 0, &count, err));
    LK_TRY(lk_entries_erase(tx, id, holder, err));
    return lk_entries_insert(tx, id, holder, entry, false, err);
}

static lk_status set_time(lk_tx *tx, const char *sql, const char *id, const char *name,
                          int64_t time, lk_error *err)
{
    int64_t count = 0;
    int64_t position = 0;
    LK_TRY(lk_deals_revise(tx, id, 0, &count, err));
    LK_TRY(lk_sql_number(tx, LK_SQL(sql, lk_sql_text(id), lk_sql_text(name), lk_sql_integer(time)),
                         &position, err));
    if (position == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "the deal has no holder of that name; `latinkey audit` shows them");
    }
    return LK_OK;
}

lk_status lk_holders_revoke(lk_tx *tx, const char *id, const char *name, int64_t time,
                            lk_error *err)
{
    LK_TRY(lk_entries_erase(tx, id, name, err));
    return set_time(tx,
                    "UPDATE holders SET revoked = $3 WHERE deal = $1 AND name = $2"
                    " RETURNING position",
                    id, name, time, err);
}

lk_status lk_holders_set_proved(lk_tx *tx, const char *id, const char *name, int64_t time,
                                lk_error *err)
{
    return set_time(tx,
                    "UPDATE holders SET proved = $3 WHERE deal = $1 AND name = $2"
                    " RETURNING position",
                    id, name, time, err);
}
