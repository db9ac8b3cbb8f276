/*
 * The signed head in the database. A new record is chained to the hash in the signed head, never to
 * what the table of records holds, so the dealer's key never vouches for an edited log.
 */
#include <inttypes.h>
#include <string.h>

#include "server/storage/internal.h"
#include "server/storage/schema.h"

#define HEAD_QUERY                                                                                 \
    "SELECT dealer, token, (SELECT version FROM storage_state),"                                   \
    " (SELECT moved FROM storage_state) FROM log_head"

typedef struct {
    const lk_signer *signer;
    lk_buf *token;
} fetching;

static lk_status head_row(const lk_value *row, void *context, lk_error *err)
{
    const fetching *fetch = context;
    const lk_paserk own = lk_paserk_of(&fetch->signer->public_key);
    lk_public_key tied;
    if (lk_paserk_parse(&tied, lk_value_text(&row[0])) &&
        strcmp(lk_value_text(&row[0]), own.text) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the database belongs to the dealer %s, but the signing key here is %s; "
                       "copy that dealer's key files into the state folder",
                       lk_paserk_of(&tied).text, own.text);
    }
    if (row[3].integer != 0) {
        return LK_FAIL(err, LK_E_UNAVAILABLE,
                       "this SQLite database was moved to PostgreSQL; start latinkeyd with the "
                       "URL of that database");
    }
    lk_buf_add_text(fetch->token, lk_value_text(&row[1]));
    const lk_status status = lk_schema_check(row[2].integer, err);
    return status == LK_OK ? lk_buf_check(fetch->token, err) : status;
}

lk_status lk_head_fetch(lk_db *db, const lk_signer *signer, bool lock, lk_buf *token, lk_error *err)
{
    fetching fetch = {.signer = signer, .token = token};
    const char *sql = lock && db->driver->locks_rows ? HEAD_QUERY " FOR UPDATE" : HEAD_QUERY;
    return lk_db_each(db, LK_SQL_PLAIN(sql), head_row, &fetch, err);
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

void lk_head_remember(lk_store *store, const lk_log_head *head, lk_buf *token)
{
    pthread_mutex_lock(&store->head_lock);
    if (head->sequence >= store->head.sequence) {
        const lk_buf old = store->head_token;
        store->head = *head;
        store->head_token = *token;
        *token = old;
    }
    pthread_mutex_unlock(&store->head_lock);
    lk_buf_free(token);
}

/* Spares the signature check while no other replica writes. */
static bool recall(lk_store *store, const lk_buf *token, lk_log_head *head)
{
    pthread_mutex_lock(&store->head_lock);
    const bool known =
        token->length > 0 && strcmp(lk_buf_text(token), lk_buf_text(&store->head_token)) == 0;
    if (known) {
        *head = store->head;
    }
    pthread_mutex_unlock(&store->head_lock);
    return known;
}

lk_status lk_head_begin(lk_tx *tx, lk_error *err)
{
    lk_store *store = tx->store;
    /* Taken before the query, whose snapshot is therefore no older. */
    pthread_mutex_lock(&store->head_lock);
    const lk_log_head seen = store->head;
    pthread_mutex_unlock(&store->head_lock);
    lk_buf token = {0};
    lk_status status = lk_head_fetch(tx->db, store->signer, tx->writing, &token, err);
    if (status == LK_OK && !recall(store, &token, &tx->head)) {
        status = lk_head_check(&tx->head, &token, store->signer, err);
    }
    if (status == LK_OK && (tx->head.sequence < seen.sequence ||
                            (tx->head.sequence == seen.sequence &&
                             memcmp(tx->head.hash, seen.hash, sizeof seen.hash) != 0))) {
        status = LK_FAIL(err, LK_E_LOG_BROKEN,
                         "the database has gone back to before record %" PRId64 " of the audit "
                         "log; if you restored it yourself, restart latinkeyd",
                         seen.sequence);
    }
    if (status == LK_OK) {
        lk_head_remember(store, &tx->head, &token);
    }
    lk_buf_free(&token);
    return status;
}

lk_status lk_head_write(lk_tx *tx, const lk_signer *signer, lk_buf *token, lk_error *err)
{
    const lk_status status = lk_log_head_sign(token, &tx->head, signer, err);
    return status != LK_OK
               ? status
               : lk_sql_run(
                     tx, LK_SQL("UPDATE log_head SET token = $1", lk_sql_text(lk_buf_text(token))),
                     err);
}

lk_status lk_head_create(lk_db *db, const lk_signer *signer, lk_error *err)
{
    lk_tx tx = {.db = db, .writing = true};
    lk_buf token = {0};
    const lk_paserk dealer = lk_paserk_of(&signer->public_key);
    lk_status status = lk_sql_run(
        &tx,
        LK_SQL("INSERT INTO log_head (dealer, token) VALUES ($1, '')", lk_sql_text(dealer.text)),
        err);
    if (status == LK_OK) {
        status = lk_head_write(&tx, signer, &token, err);
    }
    lk_buf_free(&token);
    return status;
}
