#include "server/storage/watch.h"

#include "proto/text/timestamp.h"
#include "server/storage/ceremonies.h"
#include "server/storage/deals.h"
#include "server/storage/sql.h"

static lk_status backlog_row(const lk_value *row, void *context, lk_error *err)
{
    (void)err;
    *(lk_backlog *)context = (lk_backlog){row[0].integer, row[1].integer};
    return LK_OK;
}

static lk_status count_backlog(lk_tx *tx, void *context, lk_error *err)
{
    return lk_sql_each(tx,
                       LK_SQL("SELECT count(*), (SELECT count(*) FROM notices) FROM ceremonies"
                              " WHERE closed = 0 AND deadline > $1"
                              " AND (state = $2 OR releases > $1)",
                              lk_sql_integer(lk_time_now()), lk_sql_integer(LK_CEREMONY_OPEN)),
                       backlog_row, context, err);
}

lk_status lk_store_backlog(lk_store *store, lk_backlog *backlog, lk_error *err)
{
    return lk_store_read_one(store, count_backlog, backlog, err);
}

static lk_status drilled_row(const lk_value *row, void *context, lk_error *err)
{
    lk_drilled_deal *deal = context;
    deal->position = row[0].integer;
    lk_buf_add_text(&deal->id, lk_value_text(&row[1]));
    deal->created = row[2].integer;
    deal->every = row[3].integer;
    return lk_buf_check(&deal->id, err);
}

lk_status lk_deals_next_drilled(lk_tx *tx, lk_drilled_deal *deal, int64_t now, lk_error *err)
{
    const int64_t after = deal->position;
    lk_drilled_deal_free(deal);
    return lk_sql_each(tx,
                       LK_SQL("SELECT position, id, created, drill_every FROM deals"
                              " WHERE drill_every > 0 AND position > $1 AND state = $2"
                              " AND created > 0 AND created < $3 - drill_every"
                              " ORDER BY position LIMIT 1",
                              lk_sql_integer(after), lk_sql_integer(LK_DEAL_ACTIVE),
                              lk_sql_integer(now)),
                       drilled_row, deal, err);
}

void lk_drilled_deal_free(lk_drilled_deal *deal)
{
    lk_buf_free(&deal->id);
    *deal = (lk_drilled_deal){0};
}

static lk_status label_row(const lk_value *row, void *context, lk_error *err)
{
    lk_buf *label = context;
    lk_buf_add_text(label, lk_value_text(&row[0]));
    return lk_buf_check(label, err);
}

lk_status lk_deals_label(lk_tx *tx, const char *id, lk_buf *label, lk_error *err)
{
    return lk_sql_each(tx, LK_SQL("SELECT label FROM deals WHERE id = $1", lk_sql_text(id)),
                       label_row, label, err);
}
