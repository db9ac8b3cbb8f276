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

static lk_stored_deal read_deal(const lk_value *row)
{
    return (lk_stored_deal){
        .id = lk_value_text(&row[ID]),
        .position = row[POSITION].integer,
        .revision = row[REVISION].integer,
        .state = lk_deal_state_of(&row[STATE]),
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

static lk_status read_summary(lk_stored_deal *deal, lk_error *err)
{
    struct lk_deal_memory *memory = deal->memory;
    if (memory->deal.count == 0) {
        return lk_no_such_deal(err);
    }
    *deal = read_deal(memory->deal.items[0].columns);
    deal->memory = memory;
    return LK_OK;
}

static lk_status read_holders(lk_stored_deal *deal, lk_error *err)
{
    lk_roster_rows *roster = &deal->memory->roster;
    LK_TRY(lk_holders_read(roster, deal->id, err));
    deal->holders = roster->holders;
    deal->miscounted = deal->holder_count != roster->rows.count;
    deal->holder_count = roster->rows.count;
    return LK_OK;
}

static lk_status fetch(lk_tx *tx, lk_stored_deal *deal, const lk_query *query, unsigned with,
                       lk_error *err)
{
    LK_TRY(LK_NEW(deal->memory, 1, err));
    LK_TRY(lk_sql_rows(tx, query, &deal->memory->deal, err));
    LK_TRY(read_summary(deal, err));
    if ((with & LK_WITH_HOLDERS) != 0) {
        LK_TRY(lk_holders_ask(tx, lk_sql_rows, &deal->memory->roster, deal->id, with, err));
        LK_TRY(read_holders(deal, err));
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

static lk_query query_by_id(const char *id, unsigned with)
{
    const char *sql = (with & LK_FROM_VERSION_1) != 0
                          ? SUMMARY_1 ZERO ", ''" ZERO ZERO ZERO ZERO ZERO LONG_COLUMNS BY_ID
                          : SUMMARY LONG_COLUMNS ", CASE WHEN $2 <> 0 THEN roster END" BY_ID;
    return *LK_SQL(sql, lk_sql_text(id), lk_sql_integer(with & LK_WITH_MANIFEST),
                   lk_sql_integer(with & LK_WITH_SEALED));
}

lk_status lk_deals_load(lk_tx *tx, lk_stored_deal *deal, const char *id, unsigned with,
                        lk_error *err)
{
    const lk_query query = query_by_id(id, with);
    return load(tx, deal, &query, with, err);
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
    lk_stored_deal *deal;
    const char *id;
    unsigned with;
} load_query;

static lk_status load_work(lk_tx *tx, void *context, lk_error *err)
{
    const load_query *query = context;
    return lk_deals_load(tx, query->deal, query->id, query->with, err);
}

static lk_status ask_at_once(lk_tx *tx, void *context, lk_error *err)
{
    const load_query *wanted = context;
    struct lk_deal_memory *memory = wanted->deal->memory;
    const lk_query query = query_by_id(wanted->id, wanted->with);
    LK_TRY(lk_sql_rows_later(tx, &query, &memory->deal, err));
    return lk_holders_ask(tx, lk_sql_rows_later, &memory->roster, wanted->id, wanted->with, err);
}

/* What every recovery starts with, in one round trip. */
static lk_status load_with_holders(lk_store *store, load_query *query, lk_error *err)
{
    LK_TRY(LK_NEW(query->deal->memory, 1, err));
    LK_TRY(lk_store_read(store, ask_at_once, query, err));
    LK_TRY(read_summary(query->deal, err));
    return read_holders(query->deal, err);
}

lk_status lk_store_load_deal(lk_store *store, lk_stored_deal *deal, const char *id, unsigned with,
                             lk_error *err)
{
    load_query query = {.deal = deal, .id = id, .with = with};
    if ((with & LK_WITH_HOLDERS) == 0) {
        return lk_store_read_one(store, load_work, &query, err);
    }
    if ((with & LK_WITH_KIT) != 0) {
        return lk_store_read(store, load_work, &query, err);
    }
    lk_stored_deal old = LK_TAKE(*deal); /* `id` may borrow from it */
    const lk_status status = load_with_holders(store, &query, err);
    lk_stored_deal_free(&old);
    if (status != LK_OK) {
        lk_stored_deal_free(deal);
    }
    return status;
}
