/* A deal's revision, which rises with each change, and its state. */
#include "server/storage/deals.h"
#include "server/storage/holders.h"

/* A state that this release does not know is not one in which a deal may be used. */
lk_deal_state lk_deal_state_of(const lk_value *value)
{
    return value->integer == LK_DEAL_ACTIVE || value->integer == LK_DEAL_PENDING
               ? (lk_deal_state)value->integer
               : LK_DEAL_RETIRED;
}

lk_status lk_no_such_deal(lk_error *err)
{
    return LK_FAIL(err, LK_E_NOT_FOUND, "this dealer has no such deal; `latinkey list` shows them");
}

typedef struct {
    const char *id;
    int64_t revision;
    lk_deal_state state;
    lk_buf *hierarchy;
    size_t kept_length; /* of what the buffer held before */
} revision_query;

static lk_status revision_row(const lk_value *row, void *context, lk_error *err)
{
    revision_query *query = context;
    query->revision = row[0].integer;
    query->state = lk_deal_state_of(&row[1]);
    if (query->hierarchy == NULL) {
        return LK_OK;
    }
    lk_buf_truncate(query->hierarchy, query->kept_length);
    lk_buf_add(query->hierarchy, row[2].text, row[2].length);
    return lk_buf_check(query->hierarchy, err);
}

static lk_status read_revision(lk_tx *tx, void *context, lk_error *err)
{
    revision_query *query = context;
    const char *sql = query->hierarchy == NULL
                          ? "SELECT revision, state FROM deals WHERE id = $1"
                          : "SELECT revision, state, hierarchy FROM deals WHERE id = $1";
    LK_TRY(lk_sql_each(tx, LK_SQL(sql, lk_sql_text(query->id)), revision_row, query, err));
    return query->revision == 0 ? lk_no_such_deal(err) : LK_OK;
}

lk_status lk_deals_revision(lk_tx *tx, const char *id, int64_t *revision, lk_deal_state *state,
                            lk_error *err)
{
    revision_query query = {.id = id, .state = LK_DEAL_RETIRED};
    const lk_status status = read_revision(tx, &query, err);
    if (revision != NULL) {
        *revision = query.revision;
    }
    if (state != NULL) {
        *state = query.state;
    }
    return status;
}

lk_status lk_deals_changed(lk_tx *tx, const lk_stored_deal *deal, bool *changed, lk_error *err)
{
    int64_t revision = deal->revision;
    LK_TRY(lk_sql_guess(tx,
                        LK_SQL("SELECT revision FROM deals WHERE id = $1", lk_sql_text(deal->id)),
                        &revision, err));
    *changed = revision != deal->revision;
    return revision == 0 ? lk_no_such_deal(err) : LK_OK;
}

lk_status lk_store_revision(lk_store *store, const char *id, int64_t *revision, lk_buf *hierarchy,
                            lk_error *err)
{
    revision_query query = {
        .id = id, .hierarchy = hierarchy, .kept_length = hierarchy == NULL ? 0 : hierarchy->length};
    const lk_status status = lk_store_read_one(store, read_revision, &query, err);
    *revision = query.revision;
    return status;
}

lk_status lk_deals_revise(lk_tx *tx, const char *id, int64_t added, int64_t *holder_count,
                          lk_error *err)
{
    *holder_count = -1;
    LK_TRY(
        lk_sql_each(tx,
                    LK_SQL("UPDATE deals SET revision = revision + 1, hierarchy = '',"
                           " holder_count = holder_count + $2 WHERE id = $1 RETURNING holder_count",
                           lk_sql_text(id), lk_sql_integer(added)),
                    lk_row_integer, holder_count, err));
    return *holder_count < 0 ? lk_no_such_deal(err) : LK_OK;
}

lk_status lk_deals_set_state(lk_tx *tx, const char *id, lk_deal_state state, lk_error *err)
{
    int64_t holder_count = 0;
    LK_TRY(lk_deals_revise(tx, id, 0, &holder_count, err));
    return lk_sql_run(
        tx,
        LK_SQL("UPDATE deals SET state = $2 WHERE id = $1", lk_sql_text(id), lk_sql_integer(state)),
        err);
}

lk_status lk_deals_set_hierarchy(lk_tx *tx, const char *id, int64_t revision, const char *json,
                                 lk_error *err)
{
    return lk_sql_run(tx,
                      LK_SQL("UPDATE deals SET hierarchy = $3 WHERE id = $1 AND revision = $2",
                             lk_sql_text(id), lk_sql_integer(revision), lk_sql_text(json)),
                      err);
}
