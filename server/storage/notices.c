#include "server/storage/notices.h"

#include <string.h>

#include "server/storage/internal.h"
#include "server/storage/schema.h"

static bool is_told(const lk_event *event)
{
    static const char *const actions[] = {
        "ceremony.opened", "ceremony.completed", "ceremony.vetoed", "ceremony.collected",
        "holder.revoked",  "holder.appointed",   "token.revoked",   "check.failed",
        "drill.overdue",   "key.changed",
    };
    for (size_t i = 0; i < LK_COUNT(actions); i++) {
        if (strcmp(event->action, actions[i]) == 0) {
            return true;
        }
    }
    if (strcmp(event->action, "token.created") != 0) {
        return false;
    }
    const char *role = json_string_value(json_object_get(event->details, "role"));
    return role != NULL && strcmp(role, "admin") == 0;
}

lk_status lk_notices_queue(lk_tx *tx, const lk_event *event, int64_t sequence, lk_error *err)
{
    if (!is_told(event)) {
        return LK_OK;
    }
    return lk_sql_run(tx,
                      LK_SQL("INSERT INTO notices (webhook, sequence, attempts, due)"
                             " SELECT name, $1, 0, 0 FROM webhooks WHERE TRUE"
                             " ON CONFLICT DO NOTHING",
                             lk_sql_integer(sequence)),
                      err);
}

static lk_status notice_row(const lk_value *row, void *context, lk_error *err)
{
    lk_queued_notice *notice = context;
    (void)err;
    notice->sequence = row[0].integer;
    notice->attempts = row[1].integer;
    notice->due = row[2].integer;
    return LK_OK;
}

/* A time further off than any back-off came from a wrong clock, and holds nothing up. */
lk_status lk_notices_next(lk_tx *tx, lk_queued_notice *notice, int64_t now, lk_error *err)
{
    notice->sequence = 0;
    return lk_sql_each(tx,
                       LK_SQL("SELECT * FROM (SELECT sequence, attempts, due FROM notices WHERE"
                              " webhook = $1 AND due <= $2 ORDER BY due, sequence LIMIT 1) AS ripe"
                              " UNION ALL SELECT * FROM (SELECT sequence, attempts, due FROM"
                              " notices WHERE webhook = $1 AND due > $3 LIMIT 1) AS stray"
                              " ORDER BY due LIMIT 1",
                              lk_sql_text(notice->webhook), lk_sql_integer(now),
                              lk_sql_integer(now + INT64_C(2) * LK_LONGEST_BACK_OFF)),
                       notice_row, notice, err);
}

lk_status lk_notices_claim(lk_tx *tx, const lk_queued_notice *notice, int64_t until, bool *claimed,
                           lk_error *err)
{
    int64_t changed = 0;
    LK_TRY(lk_sql_number(tx,
                         LK_SQL("UPDATE notices SET attempts = attempts + 1, due = $1 WHERE"
                                " webhook = $2 AND sequence = $3 AND attempts = $4 RETURNING 1",
                                lk_sql_integer(until), lk_sql_text(notice->webhook),
                                lk_sql_integer(notice->sequence), lk_sql_integer(notice->attempts)),
                         &changed, err));
    *claimed = changed != 0;
    return LK_OK;
}

lk_status lk_notices_postpone(lk_tx *tx, const lk_queued_notice *notice, lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("UPDATE notices SET due = $1 WHERE webhook = $2 AND sequence = $3",
                             lk_sql_integer(notice->due), lk_sql_text(notice->webhook),
                             lk_sql_integer(notice->sequence)),
                      err);
}

lk_status lk_notices_remove(lk_tx *tx, const lk_queued_notice *notice, lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("DELETE FROM notices WHERE webhook = $1 AND sequence = $2",
                             lk_sql_text(notice->webhook), lk_sql_integer(notice->sequence)),
                      err);
}

lk_status lk_notices_hurry(lk_tx *tx, const char *webhook, lk_error *err)
{
    return lk_sql_run(
        tx,
        LK_SQL("UPDATE notices SET due = 0 WHERE webhook = $1 AND due > 0", lk_sql_text(webhook)),
        err);
}

lk_status lk_webhooks_attend(lk_tx *tx, const char *name, int64_t now, lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("INSERT INTO webhooks (name, attended) VALUES ($1, $2)"
                             " ON CONFLICT (name) DO UPDATE SET attended = excluded.attended",
                             lk_sql_text(name), lk_sql_integer(now)),
                      err);
}

lk_status lk_webhooks_count(lk_tx *tx, int64_t time, int64_t *count, lk_error *err)
{
    int64_t version = 0;
    *count = 0;
    LK_TRY(lk_schema_version(tx->db, &version, err));
    if (version < 2) {
        return LK_OK;
    }
    return lk_sql_number(
        tx, LK_SQL("SELECT count(*) FROM webhooks WHERE attended < $1", lk_sql_integer(time)),
        count, err);
}

#define OF_FORGOTTEN " FROM notices WHERE webhook NOT IN (SELECT name FROM webhooks)"

lk_status lk_webhooks_forget(lk_tx *tx, int64_t time, int64_t *dropped, lk_error *err)
{
    LK_TRY(lk_sql_run(tx, LK_SQL("DELETE FROM webhooks WHERE attended < $1", lk_sql_integer(time)),
                      err));
    LK_TRY(lk_sql_number(tx, LK_SQL_PLAIN("SELECT count(*)" OF_FORGOTTEN), dropped, err));
    return lk_sql_run(tx, LK_SQL_PLAIN("DELETE" OF_FORGOTTEN), err);
}
