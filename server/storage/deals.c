#include "server/storage/deals.h"

#include "core/base/memory.h"
#include "server/storage/entries.h"
#include "server/storage/holders.h"

struct lk_deal_memory {
    lk_rows deal;
    lk_roster_rows roster;
};

/* The order of the columns that read_deal takes. */
#define SUMMARY_1                                                                                  \
    "SELECT position, id, revision, state, created, creator, online_only, holder_count, replaces," \
    " idempotency_key, label, policy"
#define SUMMARY SUMMARY_1 ", exposure, origin, erased, upgraded, blind, delay, drill_every"
#define ZERO ", CAST(0 AS BIGINT)"
#define LONG_COLUMNS ", CASE WHEN $2 <> 0 THEN manifest END, CASE WHEN $3 <> 0 THEN sealed END"
#define BY_ID " FROM deals WHERE id = $1"

enum {
    POSITION,
    ID,
    REVISION,
    STATE,
    CREATED,
    CREATOR,
    ONLINE_ONLY,
    HOLDER_COUNT,
    REPLACES,
    IDEMPOTENCY_KEY,
    LABEL,
    POLICY,
    EXPOSURE,
    ORIGIN,
    ERASED,
    UPGRADED,
    BLIND,
    DELAY,
    DRILL_EVERY,
    MANIFEST,
    SEALED,
    ROSTER
};

/* A state that this release does not know is not one in which a deal may be used. */
static lk_deal_state read_state(const lk_value *value)
{
    return value->integer == LK_DEAL_ACTIVE || value->integer == LK_DEAL_PENDING
               ? (lk_deal_state)value->integer
               : LK_DEAL_RETIRED;
}

static lk_stored_deal read_deal(const lk_value *row)
{
    return (lk_stored_deal){
        .id = lk_value_text(&row[ID]),
        .position = row[POSITION].integer,
        .revision = row[REVISION].integer,
        .state = read_state(&row[STATE]),
        .created = row[CREATED].integer,
        .creator = lk_value_text(&row[CREATOR]),
        .label = lk_value_text(&row[LABEL]),
        .policy = lk_value_text(&row[POLICY]),
        .online_only = row[ONLINE_ONLY].integer != 0,
        .replaces = lk_value_text(&row[REPLACES]),
        .idempotency_key = lk_value_text(&row[IDEMPOTENCY_KEY]),
        .exposure = (unsigned)row[EXPOSURE].integer,
        .origin = lk_value_text(&row[ORIGIN]),
        .erased = row[ERASED].integer,
        .upgraded = row[UPGRADED].integer != 0,
        .blind = row[BLIND].integer != 0,
        .delay = (size_t)row[DELAY].integer,
        .drill_every = (size_t)row[DRILL_EVERY].integer,
        .roster = lk_value_text(&row[ROSTER]),
        .manifest = lk_value_text(&row[MANIFEST]),
        .sealed = (const uint8_t *)row[SEALED].text,
        .sealed_length = row[SEALED].length,
        .holder_count = (size_t)row[HOLDER_COUNT].integer,
    };
}

static lk_status no_such_deal(lk_error *err)
{
    return LK_FAIL(err, LK_E_NOT_FOUND, "this dealer has no such deal; `latinkey list` shows them");
}

const char *lk_deal_state_name(lk_deal_state state)
{
    static const char *const names[] = {
        [LK_DEAL_ACTIVE] = "active", [LK_DEAL_PENDING] = "pending", [LK_DEAL_RETIRED] = "retired"};
    return names[state];
}

lk_status lk_deals_add(lk_tx *tx, const lk_stored_deal *deal, lk_error *err)
{
    LK_TRY(lk_sql_run(
        tx,
        LK_SQL("INSERT INTO deals (position, id, revision, state, created, creator, online_only,"
               " holder_count, replaces, idempotency_key, label, policy, manifest, sealed,"
               " exposure, origin, upgraded, blind, delay, drill_every, roster)"
               " VALUES ((SELECT coalesce(max(position), 0) + 1 FROM deals), $1, 1, $2, $3, $4, $5,"
               " $6, $7, $8, $9, $10, $11, $12, $13, $14, $15, $16, $17, $18, $19)",
               lk_sql_text(deal->id), lk_sql_integer(deal->state), lk_sql_integer(deal->created),
               lk_sql_text(deal->creator), lk_sql_integer(deal->online_only),
               lk_sql_integer((int64_t)deal->holder_count), lk_sql_text(deal->replaces),
               lk_sql_text(deal->idempotency_key), lk_sql_text(deal->label),
               lk_sql_text(deal->policy), lk_sql_text(deal->manifest),
               lk_sql_blob(deal->sealed, deal->sealed_length), lk_sql_integer(deal->exposure),
               lk_sql_text(deal->origin), lk_sql_integer(deal->upgraded),
               lk_sql_integer(deal->blind), lk_sql_integer((int64_t)deal->delay),
               lk_sql_integer((int64_t)deal->drill_every), lk_sql_text(deal->roster)),
        err));
    for (size_t i = 0; i < deal->holder_count; i++) {
        LK_TRY(lk_holders_insert(tx, deal->id, (int64_t)i + 1, &deal->holders[i], err));
    }
    return LK_OK;
}

void lk_stored_deal_free(lk_stored_deal *deal)
{
    if (deal->memory != NULL) {
        lk_rows_free(&deal->memory->deal);
        lk_roster_rows_free(&deal->memory->roster);
        lk_free(deal->memory);
    }
    *deal = (lk_stored_deal){0};
}

static lk_status fetch(lk_tx *tx, lk_stored_deal *deal, const lk_query *query, unsigned with,
                       lk_error *err)
{
    LK_TRY(LK_NEW(deal->memory, 1, err));
    struct lk_deal_memory *memory = deal->memory;
    LK_TRY(lk_sql_rows(tx, query, &memory->deal, err));
    if (memory->deal.count == 0) {
        return no_such_deal(err);
    }
    *deal = read_deal(memory->deal.items[0].columns);
    deal->memory = memory;
    if ((with & LK_WITH_HOLDERS) != 0) {
        LK_TRY(lk_holders_load(tx, &memory->roster, deal->id, with, err));
        deal->holders = memory->roster.holders;
        deal->miscounted = deal->holder_count != memory->roster.rows.count;
        deal->holder_count = memory->roster.rows.count;
    }
    return (with & LK_WITH_KIT) != 0 ? lk_entries_find_lost(tx, deal, err) : LK_OK;
}

/* The old deal is freed last, since the query may borrow its text. */
static lk_status load(lk_tx *tx, lk_stored_deal *deal, const lk_query *query, unsigned with,
                      lk_error *err)
{
    lk_stored_deal old = LK_TAKE(*deal);
    const lk_status status = fetch(tx, deal, query, with, err);
    lk_stored_deal_free(&old);
    if (status != LK_OK) {
        lk_stored_deal_free(deal);
    }
    return status;
}

lk_status lk_deals_load(lk_tx *tx, lk_stored_deal *deal, const char *id, unsigned with,
                        lk_error *err)
{
    const char *sql = (with & LK_FROM_VERSION_1) != 0
                          ? SUMMARY_1 ZERO ", ''" ZERO ZERO ZERO ZERO ZERO LONG_COLUMNS BY_ID
                          : SUMMARY LONG_COLUMNS ", CASE WHEN $2 <> 0 THEN roster END" BY_ID;
    return load(tx, deal,
                LK_SQL(sql, lk_sql_text(id), lk_sql_integer(with & LK_WITH_MANIFEST),
                       lk_sql_integer(with & LK_WITH_SEALED)),
                with, err);
}

/* In these two, the test against '' lets the planner use the partial index. */
lk_status lk_deals_load_by_key(lk_tx *tx, lk_stored_deal *deal, const char *creator,
                               const char *idempotency_key, lk_error *err)
{
    return load(tx, deal,
                LK_SQL(SUMMARY " FROM deals WHERE creator = $1 AND idempotency_key = $2"
                               " AND idempotency_key <> '' ORDER BY position DESC LIMIT 1",
                       lk_sql_text(creator), lk_sql_text(idempotency_key)),
                0, err);
}

lk_status lk_deals_load_successor(lk_tx *tx, lk_stored_deal *deal, const char *id, lk_error *err)
{
    return load(tx, deal,
                LK_SQL(SUMMARY " FROM deals WHERE replaces = $1 AND replaces <> ''"
                               " AND state <> $2 ORDER BY position DESC LIMIT 1",
                       lk_sql_text(id), lk_sql_integer(LK_DEAL_RETIRED)),
                0, err);
}

typedef struct {
    lk_deal_visitor *visit;
    void *context;
} listing;

static lk_status list_row(const lk_value *row, void *context, lk_error *err)
{
    const listing *list = context;
    const lk_stored_deal deal = read_deal(row);
    return list->visit(&deal, list->context, err);
}

lk_status lk_deals_list(lk_tx *tx, int64_t before, int64_t limit, lk_deal_visitor *visit,
                        void *context, lk_error *err)
{
    listing list = {.visit = visit, .context = context};
    return lk_sql_each(
        tx,
        LK_SQL(SUMMARY " FROM deals WHERE position < $1 ORDER BY position DESC LIMIT $2",
               lk_sql_integer(before == 0 ? INT64_MAX : before), lk_sql_integer(limit)),
        list_row, &list, err);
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
    query->state = read_state(&row[1]);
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
    return query->revision == 0 ? no_such_deal(err) : LK_OK;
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
    return revision == 0 ? no_such_deal(err) : LK_OK;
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
    return *holder_count < 0 ? no_such_deal(err) : LK_OK;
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

typedef struct {
    lk_stored_deal *deal;
    const char *id;
    unsigned with;
} load_query;

static lk_status load_work(lk_tx *tx, void *context, lk_error *err)
{
    const load_query *query = context;
    return lk_deals_load(tx, query->deal, query->id, query->with, err);
}

lk_status lk_store_load_deal(lk_store *store, lk_stored_deal *deal, const char *id, unsigned with,
                             lk_error *err)
{
    load_query query = {.deal = deal, .id = id, .with = with};
    return (with & LK_WITH_HOLDERS) != 0 ? lk_store_read(store, load_work, &query, err)
                                         : lk_store_read_one(store, load_work, &query, err);
}
