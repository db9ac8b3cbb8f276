#include "server/storage/key_change.h"

#include <string.h>

#include "server/storage/ceremonies.h"
#include "server/storage/inspect.h"
#include "server/storage/internal.h"
#include "server/storage/schema.h"

const lk_signer *lk_keyring_newest(lk_keyring ring)
{
    return &ring.signers[ring.count - 1];
}

lk_status lk_keyring_tied(lk_tx *tx, lk_keyring ring, const lk_signer **tied, lk_error *err)
{
    LK_AUTO(lk_rows) rows = {0};
    *tied = lk_keyring_newest(ring);
    if (ring.count == 1) {
        return LK_OK;
    }
    LK_TRY(lk_sql_rows(tx, LK_SQL_PLAIN("SELECT dealer FROM log_head"), &rows, err));
    const char *named = rows.count == 0 ? "" : lk_value_text(&rows.items[0].columns[0]);
    for (size_t i = 0; i < ring.count; i++) {
        if (strcmp(named, lk_paserk_of(&ring.signers[i].public_key).text) == 0) {
            *tied = &ring.signers[i];
        }
    }
    return LK_OK;
}

typedef struct {
    lk_keyring ring;
    const lk_signer **tied;
} question;

static lk_status answer(lk_tx *tx, void *context, lk_error *err)
{
    const question *asked = context;
    return lk_keyring_tied(tx, asked->ring, asked->tied, err);
}

lk_status lk_keyring_tied_at(const char *location, lk_keyring ring, const lk_signer **tied,
                             lk_error *err)
{
    *tied = lk_keyring_newest(ring);
    if (ring.count == 1) {
        return LK_OK;
    }
    const lk_status status = lk_inspect(location, NULL, answer, &(question){ring, tied}, err);
    return status == LK_E_NOT_FOUND ? LK_OK : status;
}

static lk_status change_key(lk_tx *tx, const lk_signer *from, const lk_signer *to, lk_error *err)
{
    json_auto_t *details = NULL;
    const lk_paserk key = lk_paserk_of(&to->public_key);
    LK_TRY(lk_key_change_sign(&details, &tx->head, from, to, err));
    LK_TRY(lk_sql_run(tx, LK_SQL("UPDATE log_head SET dealer = $1", lk_sql_text(key.text)), err));
    const lk_event event = {
        .actor = LK_ACTOR_OPERATOR, .action = "key.changed", .details = details};
    return lk_log_append_signed(tx, to, &event, err);
}

lk_status lk_keyring_advance(lk_tx *tx, lk_keyring ring, lk_error *err)
{
    const lk_signer *tied = NULL;
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_keyring_tied(tx, ring, &tied, err));
    LK_TRY(lk_head_fetch(tx->db, tied, true, &token, err));
    LK_TRY(lk_head_check(&tx->head, &token, tied, err));
    for (; tied != lk_keyring_newest(ring); tied++) {
        LK_TRY(change_key(tx, tied, tied + 1, err));
    }
    return LK_OK;
}

lk_status lk_keyring_advance_at(const char *location, lk_keyring ring, lk_error *err)
{
    LK_AUTO_DB lk_db *db = NULL;
    LK_TRY(lk_db_open(&db, location, LK_DB_EXISTING, err));
    LK_TRY(lk_schema_begin(db, err));
    LK_TRY(lk_schema_migrate(db, lk_schema_latest(), err));
    LK_TRY(lk_keyring_advance(&(lk_tx){.db = db, .writing = true}, ring, err));
    return lk_db_commit(db, &(bool){false}, err);
}

lk_status lk_deal_longest_awaited(lk_tx *tx, lk_buf *id, lk_error *err)
{
    LK_AUTO(lk_rows) rows = {0};
    /* `+ 0` keeps the planner on the index of unclosed ceremonies. */
    LK_TRY(lk_sql_rows(tx,
                       LK_SQL("SELECT deal FROM ceremonies WHERE closed = 0 AND state = $1"
                              " ORDER BY position + 0 LIMIT 1",
                              lk_sql_integer(LK_CEREMONY_OPEN)),
                       &rows, err));
    lk_buf_add_text(id, rows.count == 0 ? "" : lk_value_text(&rows.items[0].columns[0]));
    return lk_buf_check(id, err);
}
