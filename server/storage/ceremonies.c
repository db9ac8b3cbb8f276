#include "server/storage/ceremonies.h"

#include <string.h>

#include "core/base/memory.h"
#include "server/storage/internal.h"
#include "server/storage/sql.h"

struct lk_ceremony_memory {
    lk_rows ceremony;
    lk_rows submissions;
};

enum {
    ID,
    DEAL,
    POSITION,
    REVISION,
    STATE,
    OPENED,
    DEADLINE,
    COMPLETED,
    COLLECTED,
    CLOSED,
    PRODUCT,
    INVITATION,
    TERMS,
    RELEASES,
    VETOED_BY,
    NOW
};

const char *lk_ceremony_state_name(lk_ceremony_state state)
{
    static const char *const names[LK_CEREMONY_STATES] = {
        [LK_CEREMONY_OPEN] = "open",           [LK_CEREMONY_COMPLETE] = "complete",
        [LK_CEREMONY_CANCELLED] = "cancelled", [LK_CEREMONY_EXPIRED] = "expired",
        [LK_CEREMONY_VETOED] = "vetoed",
    };
    return names[state];
}

lk_status lk_ceremonies_add(lk_tx *tx, const lk_stored_ceremony *ceremony, lk_error *err)
{
    return lk_sql_run(
        tx,
        LK_SQL(
            "INSERT INTO ceremonies (position, id, deal, revision, state, opened, deadline,"
            " completed, collected, closed, product, invitation, terms) VALUES ((SELECT"
            " coalesce(max(position), 0) + 1 FROM ceremonies), $1, $2, 1, $3, $4, $5, 0, 0, 0,"
            " '', $6, $7)",
            lk_sql_text(ceremony->id), lk_sql_text(ceremony->deal), lk_sql_integer(ceremony->state),
            lk_sql_integer(ceremony->opened), lk_sql_integer(ceremony->deadline),
            lk_sql_blob(ceremony->invitation.bytes, LK_DIGEST_BYTES), lk_sql_text(ceremony->terms)),
        err);
}

static void read_ceremony(lk_stored_ceremony *ceremony, const lk_value *row)
{
    const int64_t state = row[STATE].integer;
    ceremony->id = lk_value_text(&row[ID]);
    ceremony->deal = lk_value_text(&row[DEAL]);
    ceremony->position = row[POSITION].integer;
    ceremony->revision = row[REVISION].integer;
    ceremony->state =
        state >= 0 && state < LK_CEREMONY_STATES ? (lk_ceremony_state)state : LK_CEREMONY_CANCELLED;
    ceremony->opened = row[OPENED].integer;
    ceremony->deadline = row[DEADLINE].integer;
    ceremony->completed = row[COMPLETED].integer;
    ceremony->releases = row[RELEASES].integer;
    ceremony->now = row[NOW].integer;
    ceremony->vetoed_by = lk_value_text(&row[VETOED_BY]);
    ceremony->collected = row[COLLECTED].integer;
    ceremony->closed = row[CLOSED].integer;
    ceremony->result_id = lk_value_text(&row[PRODUCT]);
    ceremony->terms = lk_value_text(&row[TERMS]);
    if (row[INVITATION].length == LK_DIGEST_BYTES) {
        memcpy(ceremony->invitation.bytes, row[INVITATION].text, LK_DIGEST_BYTES);
    }
}

static lk_status load_submissions(lk_tx *tx, lk_stored_ceremony *ceremony, bool with_boxes,
                                  lk_error *err)
{
    const char *sql =
        with_boxes ? "SELECT holder, time, (SELECT content FROM boxes WHERE ceremony = $1 AND"
                     " boxes.holder = submissions.holder) FROM submissions WHERE ceremony = $1"
                     " ORDER BY position"
                   : "SELECT holder, time FROM submissions WHERE ceremony = $1 ORDER BY position";
    lk_rows *rows = &ceremony->memory->submissions;
    LK_TRY(lk_sql_rows(tx, LK_SQL(sql, lk_sql_text(ceremony->id)), rows, err));
    LK_TRY(LK_NEW(ceremony->submissions, rows->count, err));
    ceremony->submission_count = rows->count;
    for (size_t i = 0; i < rows->count; i++) {
        const lk_value *row = rows->items[i].columns;
        ceremony->submissions[i] = (lk_stored_submission){
            lk_value_text(&row[0]), row[1].integer, (const uint8_t *)row[2].text, row[2].length};
    }
    return LK_OK;
}

#define LOADING(clock)                                                                             \
    "SELECT id, deal, position, revision, state, opened, deadline, completed, collected, closed,"  \
    " product, invitation, terms, releases, vetoed_by, CAST(" clock " AS BIGINT) FROM ceremonies"  \
    " WHERE id = $1"

lk_status lk_ceremonies_load(lk_tx *tx, lk_stored_ceremony *ceremony, const char *id,
                             lk_ceremony_depth depth, lk_error *err)
{
    lk_stored_ceremony_free(ceremony);
    LK_TRY(LK_NEW(ceremony->memory, 1, err));
    lk_rows *rows = &ceremony->memory->ceremony;
    const char *sql = tx->db->driver == &lk_sqlite_driver
                          ? LOADING("strftime('%s', 'now')")
                          : LOADING("floor(extract(epoch FROM clock_timestamp()))");
    LK_TRY(lk_sql_rows(tx, LK_SQL(sql, lk_sql_text(id)), rows, err));
    if (rows->count == 0) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "this dealer has no such ceremony; `latinkey ceremony list` shows them");
    }
    read_ceremony(ceremony, rows->items[0].columns);
    return depth == LK_CEREMONY_ALONE
               ? LK_OK
               : load_submissions(tx, ceremony, depth == LK_CEREMONY_WITH_BOXES, err);
}

void lk_stored_ceremony_free(lk_stored_ceremony *ceremony)
{
    if (ceremony->memory != NULL) {
        lk_rows_free(&ceremony->memory->ceremony);
        lk_rows_free(&ceremony->memory->submissions);
        lk_free(ceremony->memory);
    }
    lk_free(ceremony->submissions);
    *ceremony = (lk_stored_ceremony){0};
}

lk_status lk_ceremonies_update(lk_tx *tx, const lk_stored_ceremony *ceremony, lk_error *err)
{
    return lk_sql_run(
        tx,
        LK_SQL("UPDATE ceremonies SET revision = revision + 1, state = $2, completed = $3,"
               " collected = $4, closed = $5, product = $6, deadline = $7, releases = $8,"
               " vetoed_by = $9 WHERE id = $1",
               lk_sql_text(ceremony->id), lk_sql_integer(ceremony->state),
               lk_sql_integer(ceremony->completed), lk_sql_integer(ceremony->collected),
               lk_sql_integer(ceremony->closed), lk_sql_text(ceremony->result_id),
               lk_sql_integer(ceremony->deadline), lk_sql_integer(ceremony->releases),
               lk_sql_text(ceremony->vetoed_by)),
        err);
}

/* Each is loaded at its turn, since an earlier visit may have changed it. */
static lk_status visit_ids(lk_tx *tx, const lk_query *query, lk_ceremony_visitor *visit,
                           void *context, lk_error *err)
{
    LK_AUTO(lk_rows) ids = {0};
    LK_AUTO(lk_stored_ceremony) ceremony = {0};
    LK_TRY(lk_sql_rows(tx, query, &ids, err));
    for (size_t i = 0; i < ids.count; i++) {
        LK_TRY(lk_ceremonies_load(tx, &ceremony, lk_value_text(ids.items[i].columns),
                                  LK_CEREMONY_WITH_NAMES, err));
        LK_TRY(visit(tx, &ceremony, context, err));
    }
    return LK_OK;
}

#define LISTING(deal_test)                                                                         \
    "SELECT id FROM ceremonies WHERE " deal_test " AND position < $2 AND state BETWEEN $3 AND $4"  \
    " AND closed <= $6 ORDER BY position DESC LIMIT $5"

lk_status lk_ceremonies_list(lk_tx *tx, const lk_ceremony_filter *filter,
                             lk_ceremony_visitor *visit, void *context, lk_error *err)
{
    const bool any_state = filter->state == NULL;
    return visit_ids(tx,
                     LK_SQL(filter->deal != NULL ? LISTING("deal = $1") : LISTING("deal <> $1"),
                            lk_sql_text(filter->deal),
                            lk_sql_integer(filter->before == 0 ? INT64_MAX : filter->before),
                            lk_sql_integer(any_state ? 0 : *filter->state),
                            lk_sql_integer(any_state ? LK_CEREMONY_STATES : *filter->state),
                            lk_sql_integer(filter->limit == 0 ? INT64_MAX : filter->limit),
                            lk_sql_integer(filter->live ? 0 : INT64_MAX)),
                     visit, context, err);
}

#define UNCLOSED(deal_test)                                                                        \
    "SELECT id FROM ceremonies WHERE " deal_test " AND closed = 0 ORDER BY position"

lk_status lk_ceremonies_unclosed(lk_tx *tx, const char *deal, lk_ceremony_visitor *visit,
                                 void *context, lk_error *err)
{
    const char *sql = deal != NULL ? UNCLOSED("deal = $1") : UNCLOSED("deal <> $1");
    return visit_ids(tx, LK_SQL(sql, lk_sql_text(deal)), visit, context, err);
}

lk_status lk_ceremonies_appointing(lk_tx *tx, const char *deal, lk_ceremony_visitor *visit,
                                   void *context, lk_error *err)
{
    return visit_ids(tx,
                     LK_SQL("SELECT c.id FROM ceremonies c JOIN holders h ON h.deal = c.deal AND"
                            " h.name = c.product WHERE c.deal = $1 ORDER BY h.position",
                            lk_sql_text(deal)),
                     visit, context, err);
}

#define DUE " FROM ceremonies WHERE closed = 0 AND deadline <= $1"

lk_status lk_ceremonies_due(lk_tx *tx, int64_t now, lk_ceremony_visitor *visit, void *context,
                            lk_error *err)
{
    return visit_ids(tx, LK_SQL("SELECT id" DUE " LIMIT 100", lk_sql_integer(now)), visit, context,
                     err);
}

typedef struct {
    int64_t now;
    int64_t count;
} due_query;

static lk_status count_due(lk_tx *tx, void *context, lk_error *err)
{
    due_query *query = context;
    return lk_sql_number(tx, LK_SQL("SELECT count(*)" DUE, lk_sql_integer(query->now)),
                         &query->count, err);
}

lk_status lk_store_any_due(lk_store *store, int64_t now, bool *any, lk_error *err)
{
    due_query query = {.now = now};
    const lk_status status = lk_store_read_one(store, count_due, &query, err);
    *any = query.count > 0;
    return status;
}

lk_status lk_submissions_add(lk_tx *tx, const char *id, const char *holder, int64_t time,
                             lk_error *err)
{
    return lk_sql_run(
        tx,
        LK_SQL("INSERT INTO submissions (ceremony, holder, position, time) VALUES ($1, $2, (SELECT"
               " coalesce(max(position), 0) + 1 FROM submissions WHERE ceremony = $1), $3)",
               lk_sql_text(id), lk_sql_text(holder), lk_sql_integer(time)),
        err);
}

lk_status lk_submissions_remove(lk_tx *tx, const char *id, const char *holder, lk_error *err)
{
    static const char *const statements[] = {
        "DELETE FROM boxes WHERE ceremony = $1 AND holder = $2",
        "DELETE FROM submissions WHERE ceremony = $1 AND holder = $2",
    };
    lk_tx_erases(tx);
    for (size_t i = 0; i < LK_COUNT(statements); i++) {
        LK_TRY(lk_sql_run(tx, LK_SQL(statements[i], lk_sql_text(id), lk_sql_text(holder)), err));
    }
    return LK_OK;
}

lk_status lk_boxes_add(lk_tx *tx, const char *id, const char *holder, const lk_buf *box,
                       lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("INSERT INTO boxes (ceremony, holder, content) VALUES ($1, $2, $3)",
                             lk_sql_text(id), lk_sql_text(holder),
                             lk_sql_blob(box->data, box->length)),
                      err);
}

static lk_status keep_box(const lk_value *row, void *context, lk_error *err)
{
    lk_buf_add(context, row[0].text, row[0].length);
    return lk_buf_check(context, err);
}

lk_status lk_boxes_load_result(lk_tx *tx, const char *id, lk_buf *box, lk_error *err)
{
    lk_buf_free(box);
    return lk_sql_each(
        tx,
        LK_SQL("SELECT content FROM boxes WHERE ceremony = $1 AND holder = ''", lk_sql_text(id)),
        keep_box, box, err);
}

lk_status lk_boxes_erase(lk_tx *tx, const char *id, lk_error *err)
{
    lk_tx_erases(tx);
    return lk_sql_run(tx, LK_SQL("DELETE FROM boxes WHERE ceremony = $1", lk_sql_text(id)), err);
}
