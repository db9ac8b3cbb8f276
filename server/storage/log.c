#include "server/storage/log.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "core/policy/access.h"
#include "proto/text/timestamp.h"
#include "server/storage/internal.h"
#include "server/storage/notices.h"

enum {
    SEQUENCE,
    TIME,
    ACTOR,
    ACTION,
    DEAL,
    DETAILS,
    PREVIOUS,
    HASH
};

/* Whatever a column holds is served, in some form, so that verification can point at it. */
static json_t *column_text(const lk_value *value)
{
    const char *text = lk_value_text(value);
    return strlen(text) == value->length ? lk_json_text(text)
                                         : lk_json_hex(value->text, value->length);
}

static json_t *column_details(const lk_value *value)
{
    json_t *details = NULL;
    const lk_status status = lk_json_load(&details, value->text, value->length, NULL);
    if (status == LK_OK || status == LK_E_MEMORY) {
        return details;
    }
    details = json_object();
    lk_json_set(&details, "unreadable", column_text(value));
    return details;
}

/* Appending hashes what this makes of the row, so a record is hashed exactly as it will be read. */
static json_t *record_of(const lk_value *row)
{
    json_t *record = json_object();
    lk_json_set(&record, "sequence", json_integer(row[SEQUENCE].integer));
    lk_json_set(&record, "time", lk_json_time(row[TIME].integer));
    lk_json_set(&record, "actor", column_text(&row[ACTOR]));
    lk_json_set(&record, "action", column_text(&row[ACTION]));
    lk_json_set(&record, "deal", row[DEAL].length == 0 ? json_null() : column_text(&row[DEAL]));
    lk_json_set(&record, "details", column_details(&row[DETAILS]));
    lk_json_set(&record, "previous", lk_json_hex(row[PREVIOUS].text, row[PREVIOUS].length));
    lk_json_set(&record, "hash", lk_json_hex(row[HASH].text, row[HASH].length));
    return record;
}

static lk_status insert_record(lk_tx *tx, const lk_event *event, const char *details, lk_error *err)
{
    lk_log_head next = {.sequence = tx->head.sequence + 1};
    const lk_query *insert = LK_SQL(
        "INSERT INTO log (sequence, time, actor, action, deal, details, previous, hash)"
        " VALUES ($1, $2, $3, $4, $5, $6, $7, $8) ON CONFLICT DO NOTHING RETURNING sequence",
        lk_sql_integer(next.sequence), lk_sql_integer(lk_time_now()), lk_sql_text(event->actor),
        lk_sql_text(event->action), lk_sql_text(event->deal), lk_sql_text(details),
        lk_sql_blob(tx->head.hash, sizeof tx->head.hash), lk_sql_blob(next.hash, sizeof next.hash));
    json_auto_t *record = record_of(insert->values);
    if (record == NULL) {
        return LK_NO_MEMORY(err);
    }
    int64_t inserted = next.sequence;
    LK_TRY(lk_log_record_hash(next.hash, record, err));
    LK_TRY(lk_sql_guess(tx, insert, &inserted, err));
    if (inserted == 0) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the audit log has a record %" PRId64 " that its signed head does not "
                       "cover; " LK_LOG_REMEDY,
                       next.sequence);
    }
    tx->head = next;
    return lk_notices_queue(tx, event, next.sequence, err);
}

/* The bare name is asked for too, because release 1 stored a reused name without its number. */
lk_status lk_log_check_actor(lk_tx *tx, const char *actor, lk_error *err)
{
    if (strchr(actor, ':') != NULL) {
        return LK_OK;
    }
    lk_name name;
    snprintf(name.text, sizeof name.text, "%.*s", (int)strcspn(actor, "#"), actor);
    int64_t revoked = 0;
    LK_TRY(lk_sql_guess(tx,
                        LK_SQL("SELECT revoked FROM tokens WHERE name IN ($1, $2)"
                               " ORDER BY position DESC LIMIT 1",
                               lk_sql_text(actor), lk_sql_text(name.text)),
                        &revoked, err));
    if (revoked != 0) {
        return LK_FAIL(err, LK_E_UNAUTHORIZED,
                       "the token of %s, who asked for this, was revoked at %s, so nothing was "
                       "done; ask an admin",
                       actor, lk_time_text(revoked).text);
    }
    return LK_OK;
}

lk_status lk_log_append(lk_tx *tx, const lk_event *event, lk_error *err)
{
    if (!tx->writing) {
        return LK_FAIL(err, LK_E_INTERNAL, "a log record needs a write transaction");
    }
    LK_TRY(lk_log_check_actor(tx, event->actor, err));
    if (event->details == NULL) {
        return insert_record(tx, event, "{}", err);
    }
    LK_AUTO(lk_buf) details = {0};
    LK_TRY(lk_json_dump(&details, event->details, JSON_COMPACT, err));
    return insert_record(tx, event, lk_buf_text(&details), err);
}

lk_status lk_log_append_signed(lk_tx *tx, const lk_signer *signer, const lk_event *event,
                               lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_log_append(tx, event, err));
    return lk_head_write(tx, signer, &token, err);
}

static lk_status append_work(lk_tx *tx, void *context, lk_error *err)
{
    return lk_log_append(tx, context, err);
}

lk_status lk_store_record(lk_store *store, const lk_event *event, lk_error *err)
{
    lk_event copy = *event;
    return lk_store_write(store, append_work, &copy, err);
}

typedef struct {
    lk_record_visitor *visit;
    void *context;
} listing;

static lk_status list_row(const lk_value *row, void *context, lk_error *err)
{
    const listing *list = context;
    json_auto_t *record = record_of(row);
    return record == NULL ? LK_NO_MEMORY(err) : list->visit(record, list->context, err);
}

static int64_t or_else(int64_t value, int64_t otherwise)
{
    return value == 0 ? otherwise : value;
}

/* Matches the texts "$n#..." in a way that an index can serve. */
#define NUMBERED(column, n) "(" column " > " n " || '#' AND " column " < " n " || '$')"

/* Only a reused name pays for the wider query, which cannot read its records in order. */
static lk_status has_namesakes(lk_tx *tx, const lk_log_filter *filter, bool *any, lk_error *err)
{
    int64_t found = 0;
    if (filter->namesakes && filter->actor != NULL) {
        LK_TRY(lk_sql_number(tx,
                             LK_SQL("SELECT 1 FROM log WHERE " NUMBERED("actor", "$1") " LIMIT 1",
                                    lk_sql_text(filter->actor)),
                             &found, err));
    }
    *any = found != 0;
    return LK_OK;
}

lk_status lk_log_list(lk_tx *tx, const lk_log_filter *filter, lk_record_visitor *visit,
                      void *context, lk_error *err)
{
    bool namesakes = false;
    LK_TRY(has_namesakes(tx, filter, &namesakes, err));
    lk_query query = {.values = {lk_sql_integer(or_else(filter->after, INT64_MIN)),
                                 lk_sql_integer(or_else(filter->before, INT64_MAX)),
                                 lk_sql_integer(or_else(filter->since, INT64_MIN)),
                                 lk_sql_integer(or_else(filter->until, INT64_MAX)),
                                 lk_sql_integer(or_else(filter->limit, INT64_MAX))}};
    size_t count = lk_query_count(&query);
    LK_AUTO(lk_buf) sql = {0};
    /* The extremes are let in, so that no record can hide from verification by its numbers. */
    lk_buf_printf(&sql,
                  "SELECT sequence, time, actor, action, deal, details, previous, hash FROM log"
                  " WHERE sequence %s $1 AND sequence %s $2 AND (time >= $3 AND time < $4%s)",
                  filter->after == 0 ? ">=" : ">", filter->before == 0 ? "<=" : "<",
                  filter->since == 0 && filter->until == 0 ? " OR TRUE" : "");
    /* A clause for each filter in use, rather than one text for all, so that indexes are used. */
    if (namesakes) {
        query.values[count++] = lk_sql_text(filter->actor);
        lk_buf_add_text(&sql, " AND (actor = $6 OR " NUMBERED("actor", "$6") ")");
    }
    const char *const texts[][2] = {{"deal", filter->deal},
                                    {"actor", namesakes ? NULL : filter->actor},
                                    {"action", filter->action}};
    for (size_t i = 0; i < LK_COUNT(texts); i++) {
        if (texts[i][1] != NULL) {
            /* A deal has few records; `|| ''` keeps the planner from a less telling index. */
            const char *hint = i > 0 && filter->deal != NULL ? " || ''" : "";
            query.values[count++] = lk_sql_text(texts[i][1]);
            lk_buf_printf(&sql, " AND %s%s = $%zu", texts[i][0], hint, count);
        }
    }
    lk_buf_printf(&sql, " ORDER BY sequence %s LIMIT $5", filter->newest_first ? "DESC" : "ASC");
    query.sql = lk_buf_text(&sql);
    listing list = {.visit = visit, .context = context};
    LK_TRY(lk_buf_check(&sql, err));
    return lk_sql_each(tx, &query, list_row, &list, err);
}

static lk_status token_row(const lk_value *row, void *context, lk_error *err)
{
    lk_buf_add_text(context, lk_value_text(&row[0]));
    return lk_buf_check(context, err);
}

lk_status lk_log_head_token(lk_tx *tx, lk_buf *token, lk_error *err)
{
    return lk_sql_each(tx, LK_SQL_PLAIN("SELECT token FROM log_head"), token_row, token, err);
}

static lk_status check_record(json_t *record, void *context, lk_error *err)
{
    return lk_log_check_record(context, record, err);
}

lk_status lk_log_verify(lk_tx *tx, lk_log_check *check, lk_error *err)
{
    /* In pages, so that no statement runs into its time limit. */
    lk_log_filter filter = {.limit = LK_MAX_LOG_PAGE};
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_log_head_token(tx, &token, err));
    for (bool more = true; more;) {
        const int64_t counted = check->record_count;
        LK_TRY(lk_log_list(tx, &filter, check_record, check, err));
        more = check->record_count - counted == filter.limit && check->last.sequence > filter.after;
        filter.after = check->last.sequence;
    }
    return lk_log_check_end(check, lk_buf_text(&token), err);
}
