#include "server/storage/entries.h"

#include <string.h>

#include "proto/kit/entry.h"
#include "server/storage/sql.h"

lk_status lk_entries_erase(lk_tx *tx, const char *id, const char *holder, lk_error *err)
{
    int64_t found = 0;
    LK_TRY(lk_sql_number(tx,
                         LK_SQL("DELETE FROM entries WHERE deal = $1 AND (holder = $2 OR $2 = '')"
                                " RETURNING CAST(1 AS BIGINT)",
                                lk_sql_text(id), lk_sql_text(holder)),
                         &found, err));
    if (found != 0) {
        lk_tx_erases(tx);
    }
    return LK_OK;
}

bool lk_holder_in_kit(const lk_stored_holder *holder)
{
    return holder->has_entry && holder->revoked == 0;
}

typedef struct {
    const lk_stored_deal *deal;
    lk_holder_set *intact;
    lk_holder_set *keyed;
    lk_buf *text;
} reading;

static lk_status take_entry(const lk_value *row, void *context, lk_error *err)
{
    const reading *read = context;
    const lk_digest found = lk_digest_of(row[1].text, row[1].length);
    for (size_t i = 0; i < read->deal->holder_count && i < LK_MAX_ROSTER; i++) {
        const lk_stored_holder *holder = &read->deal->holders[i];
        if (strcmp(holder->name, lk_value_text(&row[0])) != 0 ||
            !lk_digest_equal(&found, &holder->entry_digest)) {
            continue;
        }
        lk_bits_add(read->intact->bits, i);
        if (row[1].length > sizeof LK_KEY_ENTRY_START &&
            memcmp(row[1].text, LK_KEY_ENTRY_START, sizeof LK_KEY_ENTRY_START - 1) == 0) {
            lk_bits_add(read->keyed->bits, i);
        }
        if (read->text != NULL && lk_holder_in_kit(holder) && !holder->entry_awaited) {
            lk_buf_add(read->text, row[1].text, row[1].length);
        }
    }
    return read->text == NULL ? LK_OK : lk_buf_check(read->text, err);
}

static lk_status read_entries(lk_tx *tx, reading *read, lk_error *err)
{
    if (!lk_deal_has_kit(read->deal)) {
        return LK_OK;
    }
    return lk_sql_each(tx,
                       LK_SQL("SELECT holder, content FROM entries WHERE deal = $1 ORDER BY holder",
                              lk_sql_text(read->deal->id)),
                       take_entry, read, err);
}

lk_status lk_entries_load(lk_tx *tx, const lk_stored_deal *deal, lk_buf *text, lk_error *err)
{
    lk_holder_set unused = {0};
    return read_entries(tx, &(reading){deal, &unused, &unused, text}, err);
}

lk_status lk_entries_find_lost(lk_tx *tx, lk_stored_deal *deal, lk_error *err)
{
    lk_holder_set intact = {0};
    LK_TRY(read_entries(tx, &(reading){deal, &intact, &deal->entries_keyed, NULL}, err));
    for (size_t i = 0; i < deal->holder_count && i < LK_MAX_ROSTER; i++) {
        if (lk_holder_in_kit(&deal->holders[i]) && !lk_bits_has(intact.bits, i)) {
            lk_bits_add(deal->entries_lost.bits, i);
        }
    }
    return LK_OK;
}

bool lk_deal_has_kit(const lk_stored_deal *deal)
{
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (deal->holders[i].has_entry) {
            return true;
        }
    }
    return false;
}
