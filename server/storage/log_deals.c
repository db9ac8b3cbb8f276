#include "server/storage/log_deals.h"

#include <string.h>

#include "server/storage/sql.h"

static lk_status keep_text(const lk_value *row, void *context, lk_error *err)
{
    lk_buf_add_text(context, lk_value_text(&row[0]));
    return lk_buf_check(context, err);
}

lk_status lk_log_next_deal(lk_tx *tx, lk_buf *deal, lk_error *err)
{
    LK_AUTO(lk_buf) before = LK_TAKE(*deal);
    LK_TRY(lk_buf_check(&before, err));
    LK_TRY(lk_sql_each(tx,
                       LK_SQL("SELECT deal FROM log WHERE deal > $1 ORDER BY deal LIMIT 1",
                              lk_sql_text(lk_buf_text(&before))),
                       keep_text, deal, err));
    /* A value with a NUL in it, which only an edit leaves, would be found again for ever. */
    if (strcmp(lk_buf_text(deal), lk_buf_text(&before)) == 0) {
        lk_buf_truncate(deal, 0);
    }
    return LK_OK;
}
