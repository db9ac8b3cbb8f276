/*
 * The signed head in the database. A new record is chained to the hash in the signed head, never to
 * what the table of records holds, so the dealer's key never vouches for an edited log.
 */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "server/storage/internal.h"
#include "server/storage/schema.h"

#define HEAD_QUERY                                                                                 \
    "SELECT dealer, token, (SELECT version FROM storage_state),"                                   \
    " (SELECT moved FROM storage_state) FROM log_head"

enum {
    RECHECK_MS = 50, /* a read looks at the head only if nothing has for this long */
    STALE_MS = 250   /* until then other reads need not wait for it */
};

typedef struct {
    const lk_signer *signer;
    lk_buf *token;
    lk_paserk other; /* the key that the database is tied to, if it is not the signer's */
} head_query;

static lk_status head_row(const lk_value *row, void *context, lk_error *err)
{
    head_query *fetch = context;
    const lk_paserk own = lk_paserk_of(&fetch->signer->public_key);
    lk_public_key tied;
    if (lk_paserk_parse(&tied, lk_value_text(&row[0])) &&
        strcmp(lk_value_text(&row[0]), own.text) != 0) {
        fetch->other = lk_paserk_of(&tied);
        return LK_OK;
    }
    if (row[3].integer != 0) {
        return LK_FAIL(err, LK_E_UNAVAILABLE,
                       "this SQLite database was moved to PostgreSQL; start latinkeyd with the "
                       "URL of that database");
    }
    lk_buf_add_text(fetch->token, lk_value_text(&row[1]));
    LK_TRY(lk_schema_check(row[2].integer, err));
    return lk_buf_check(fetch->token, err);
}

/* Only the words depend on the record, so it need not be verified. */
static lk_status refuse_key(lk_db *db, const head_query *fetch, lk_error *err)
{
    const lk_paserk own = lk_paserk_of(&fetch->signer->public_key);
    int64_t replaced = 0;
    LK_TRY(lk_sql_number(&(lk_tx){.db = db},
                         LK_SQL("SELECT 1 FROM log WHERE action = 'key.changed'"
                                " AND details LIKE '%' || $1 || '%' LIMIT 1",
                                lk_sql_text(own.text)),
                         &replaced, err));
    if (replaced != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the dealer's signing key was changed to %s, and the one here is out of "
                       "date. Copy dealer.key from where `latinkeyd rotate-key` ran, if that was "
                       "another folder, and restart latinkeyd",
                       fetch->other.text);
    }
    return LK_FAIL(err, LK_E_CONFLICT,
                   "the database belongs to the dealer %s, but the signing key here is %s; "
                   "copy that dealer's key files into the state folder",
                   fetch->other.text, own.text);
}

lk_status lk_head_fetch(lk_db *db, const lk_signer *signer, bool lock, lk_buf *token, lk_error *err)
{
    head_query fetch = {.signer = signer, .token = token};
    const char *sql = lock && db->driver->locks_rows ? HEAD_QUERY " FOR UPDATE" : HEAD_QUERY;
    LK_TRY(lk_db_each(db, LK_SQL_PLAIN(sql), head_row, &fetch, err));
    return fetch.other.text[0] == '\0' ? LK_OK : refuse_key(db, &fetch, err);
}

lk_status lk_head_check(lk_log_head *head, const lk_buf *token, const lk_signer *signer,
                        lk_error *err)
{
    const lk_status status = lk_log_head_open(head, lk_buf_text(token), token->length, err);
    if (status == LK_E_LOG_BROKEN ||
        (status == LK_OK && memcmp(&head->dealer, &signer->public_key, sizeof head->dealer) != 0)) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "the audit log's head is missing or not signed by this dealer, so somebody "
                       "changed the database; " LK_LOG_REMEDY);
    }
    return status;
}

void lk_head_remember(const lk_tx *tx, lk_buf *token)
{
    lk_store *store = tx->store;
    pthread_mutex_lock(&store->head_lock);
    if (store->seen.loss == LK_LOSS_NONE && tx->head.sequence >= store->seen.head.sequence) {
        const lk_buf old = store->head_token;
        store->seen.head = tx->head;
        store->seen.server = tx->db->server;
        store->seen.checked_at = tx->checked_at;
        store->head_token = *token;
        *token = old;
    }
    pthread_mutex_unlock(&store->head_lock);
    lk_buf_free(token);
}

/* Spares the signature check while no other replica writes. */
static bool is_known_head(lk_store *store, const lk_buf *token, lk_log_head *head)
{
    pthread_mutex_lock(&store->head_lock);
    const bool known =
        token->length > 0 && strcmp(lk_buf_text(token), lk_buf_text(&store->head_token)) == 0;
    if (known) {
        *head = store->seen.head;
    }
    pthread_mutex_unlock(&store->head_lock);
    return known;
}

static lk_log_memory memory_of(lk_store *store)
{
    pthread_mutex_lock(&store->head_lock);
    const lk_log_memory seen = store->seen;
    pthread_mutex_unlock(&store->head_lock);
    return seen;
}

static void set_memory(lk_store *store, const lk_log_memory *seen)
{
    pthread_mutex_lock(&store->head_lock);
    store->seen = *seen;
    lk_buf_free(&store->head_token);
    pthread_mutex_unlock(&store->head_lock);
}

/* `storage_state.stopped` is empty, or holds the number of a lost record. */
static lk_status mark_row(const lk_value *row, void *context, lk_error *err)
{
    (void)err;
    const int64_t number = strtoll(lk_value_text(&row[0]), NULL, 10);
    *(int64_t *)context = row[0].length > 0 && number < 1 ? 1 : number;
    return LK_OK;
}

/* A query of its own: one that waited for the writers' lock sees other tables as they were. */
lk_status lk_head_read_mark(lk_tx *tx, int64_t *lost_record, lk_error *err)
{
    *lost_record = 0;
    return lk_sql_each(tx, LK_SQL_PLAIN("SELECT stopped FROM storage_state"), mark_row, lost_record,
                       err);
}

/* Whether the log up to tx->head has the record that `old` signs. */
static lk_status log_holds(lk_tx *tx, const lk_log_head *old, bool *holds, lk_error *err)
{
    int64_t found = 0;
    if (old->sequence == 0 || tx->head.sequence == old->sequence) {
        found = old->sequence == 0 || memcmp(tx->head.hash, old->hash, sizeof old->hash) == 0;
    } else if (tx->head.sequence > old->sequence) {
        LK_TRY(lk_sql_number(tx,
                             LK_SQL("SELECT 1 FROM log WHERE sequence = $1 AND hash = $2",
                                    lk_sql_integer(old->sequence),
                                    lk_sql_blob(old->hash, sizeof old->hash)),
                             &found, err));
    }
    *holds = found != 0;
    return LK_OK;
}

/*
 * Whether tx->head goes on from what was seen. After a stop that takes the operator's act: the loss
 * was accepted, or the lost records are back and nothing had been written in their place.
 */
static lk_status check_continuity(lk_tx *tx, const lk_log_memory *seen, bool *continues,
                                  lk_error *err)
{
    if (seen->loss == LK_LOSS_NONE) {
        return log_holds(tx, &seen->head, continues, err);
    }
    int64_t resumed = 0;
    if (seen->loss == LK_LOSS_MARKED) {
        LK_TRY(lk_sql_number(tx,
                             LK_SQL("SELECT 1 FROM log WHERE action = 'log.resumed'"
                                    " AND sequence > $1",
                                    lk_sql_integer(seen->head.sequence)),
                             &resumed, err));
    }
    bool back = seen->head.sequence < seen->lost_record && seen->lost_record <= tx->head.sequence;
    if (back) {
        LK_TRY(log_holds(tx, &seen->head, &back, err));
    }
    if (back) {
        LK_TRY(log_holds(tx, &seen->witnessed, &back, err));
    }
    *continues = resumed != 0 || back;
    return LK_OK;
}

/* If this fails, the next use of the store tries again. */
static bool write_mark(lk_db *db, int64_t lost_record)
{
    char number[24];
    snprintf(number, sizeof number, "%" PRId64, lost_record);
    lk_db_roll_back(db);
    return lk_db_each(db, LK_SQL("UPDATE storage_state SET stopped = $1", lk_sql_text(number)),
                      NULL, NULL, NULL) == LK_OK;
}

static lk_status stop(lk_tx *tx, lk_loss loss, int64_t lost_record, lk_error *err)
{
    const lk_log_memory before = memory_of(tx->store);
    lk_log_memory seen = {.head = tx->head,
                          .loss = loss,
                          .lost_record = lost_record,
                          .witnessed =
                              before.loss == LK_LOSS_NONE ? before.head : before.witnessed};
    set_memory(tx->store, &seen);
    if (loss == LK_LOSS_FOUND && write_mark(tx->db, lost_record)) {
        seen.loss = LK_LOSS_MARKED;
        set_memory(tx->store, &seen);
    }
    return LK_FAIL(err, LK_E_LOG_BROKEN,
                   "the database has gone back to before record %" PRId64 " of the audit log, as "
                   "after a failover that lost commits, so the dealer has stopped. Deals and "
                   "revocations may be missing. Restore the newer data, or accept the loss with "
                   "`latinkeyd resume-log`",
                   lost_record);
}

lk_status lk_head_begin(lk_tx *tx, lk_error *err)
{
    lk_store *store = tx->store;
    /* Taken before the queries, whose snapshots are therefore no older. */
    const lk_log_memory seen = memory_of(store);
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_head_fetch(tx->db, store->signer, tx->writing, &token, err));
    tx->checked_at = lk_db_clock();
    LK_TRY(tx->db->driver->check_live(tx->db, err));
    if (!is_known_head(store, &token, &tx->head)) {
        LK_TRY(lk_head_check(&tx->head, &token, store->signer, err));
    }
    int64_t marked = 0;
    LK_TRY(lk_head_read_mark(tx, &marked, err));
    if (marked != 0) {
        return stop(tx, LK_LOSS_MARKED, marked, err);
    }
    bool continues = false;
    LK_TRY(check_continuity(tx, &seen, &continues, err));
    if (!continues) {
        const bool is_new = seen.loss == LK_LOSS_NONE;
        return stop(tx, LK_LOSS_FOUND, is_new ? seen.head.sequence : seen.lost_record, err);
    }
    if (seen.loss != LK_LOSS_NONE) {
        set_memory(store, &(lk_log_memory){.head = tx->head});
    }
    lk_head_remember(tx, &token);
    return LK_OK;
}

lk_status lk_head_allow_read(lk_tx *tx, lk_error *err)
{
    const lk_db *db = tx->db;
    const lk_log_memory seen = memory_of(tx->store);
    /* Another server may lack what this process has seen, so it is always checked. */
    const bool vouched = seen.loss == LK_LOSS_NONE && seen.server == db->server;
    const int64_t age = vouched ? lk_db_clock() - seen.checked_at : INT64_MAX;
    if (age < RECHECK_MS) {
        return LK_OK;
    }
    const bool is_first = !atomic_exchange(&tx->store->rechecking, true);
    if (!is_first && age < STALE_MS) {
        return LK_OK;
    }
    const lk_status status = lk_head_begin(tx, err);
    if (is_first) {
        atomic_store(&tx->store->rechecking, false);
    }
    /* A damaged head, a newer schema or a moved file stops only writes: auditors may still look. */
    const bool moved = status == LK_E_UNAVAILABLE && db->driver == &lk_sqlite_driver;
    const bool readable = moved || status == LK_E_LOG_BROKEN || status == LK_E_VERSION;
    return readable && memory_of(tx->store).loss == LK_LOSS_NONE ? LK_OK : status;
}

lk_status lk_head_write(lk_tx *tx, const lk_signer *signer, lk_buf *token, lk_error *err)
{
    LK_TRY(lk_log_head_sign(token, &tx->head, signer, err));
    return lk_sql_run(tx, LK_SQL("UPDATE log_head SET token = $1", lk_sql_text(lk_buf_text(token))),
                      err);
}

lk_status lk_head_create(lk_db *db, const lk_signer *signer, lk_error *err)
{
    lk_tx tx = {.db = db, .writing = true};
    LK_AUTO(lk_buf) token = {0};
    const lk_paserk dealer = lk_paserk_of(&signer->public_key);
    LK_TRY(lk_sql_run(
        &tx,
        LK_SQL("INSERT INTO log_head (dealer, token) VALUES ($1, '')", lk_sql_text(dealer.text)),
        err));
    return lk_head_write(&tx, signer, &token, err);
}
