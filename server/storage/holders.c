#include "server/storage/holders.h"

#include <endian.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    NAME,
    POSSESSION_KEY,
    REVOKED,
    PROVED,
    APPOINTED,
    STANDS_FOR,
    PARTS,
    ENTRY_DIGEST,
    ENTRY_AWAITED
};

enum {
    PART_BYTES = 2 * sizeof(uint32_t)
};

lk_status lk_entries_insert(lk_tx *tx, const char *id, const char *holder, const lk_buf *entry,
                            bool awaited, lk_error *err)
{
    const lk_digest digest = lk_digest_of(entry->data, entry->length);
    LK_TRY(lk_sql_run(tx,
                      LK_SQL("INSERT INTO entries (deal, holder, content) VALUES ($1, $2, $3)",
                             lk_sql_text(id), lk_sql_text(holder),
                             lk_sql_blob(entry->data, entry->length)),
                      err));
    return lk_sql_run(tx,
                      LK_SQL("UPDATE holders SET entry_digest = $3, entry_awaited = $4"
                             " WHERE deal = $1 AND name = $2",
                             lk_sql_text(id), lk_sql_text(holder),
                             lk_sql_blob(digest.bytes, sizeof digest.bytes),
                             lk_sql_integer(awaited)),
                      err);
}

lk_status lk_holders_insert(lk_tx *tx, const char *id, int64_t position,
                            const lk_stored_holder *holder, lk_error *err)
{
    LK_AUTO(lk_buf) parts = {0};
    for (size_t i = 0; i < holder->part_count; i++) {
        const uint32_t pair[] = {htobe32(holder->parts[i].part), htobe32(holder->parts[i].offset)};
        lk_buf_add(&parts, pair, sizeof pair);
    }
    int64_t inserted = position;
    LK_TRY(lk_buf_check(&parts, err));
    LK_TRY(lk_sql_guess(
        tx,
        LK_SQL("INSERT INTO holders (deal, name, position, possession_key, revoked, proved,"
               " appointed, stands_for, parts) VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)"
               " ON CONFLICT DO NOTHING RETURNING position",
               lk_sql_text(id), lk_sql_text(holder->name), lk_sql_integer(position),
               lk_sql_blob(holder->possession_key, sizeof holder->possession_key),
               lk_sql_integer(holder->revoked), lk_sql_integer(holder->proved),
               lk_sql_integer(holder->appointed), lk_sql_text(holder->stands_for),
               lk_sql_blob(parts.data, parts.length)),
        &inserted, err));
    if (inserted == 0) {
        return LK_FAIL(err, LK_E_EXISTS,
                       "the deal already has a holder named %s; choose another name", holder->name);
    }
    return holder->entry == NULL || holder->entry->length == 0
               ? LK_OK
               : lk_entries_insert(tx, id, holder->name, holder->entry, holder->entry_awaited, err);
}

static void read_holder(lk_stored_holder *holder, lk_issued_part *parts, const lk_value *row)
{
    *holder = (lk_stored_holder){
        .name = lk_value_text(&row[NAME]),
        .revoked = row[REVOKED].integer,
        .proved = row[PROVED].integer,
        .appointed = row[APPOINTED].integer,
        .stands_for = lk_value_text(&row[STANDS_FOR]),
        .part_count = row[PARTS].length / PART_BYTES,
        .parts = parts,
        .has_entry = row[ENTRY_DIGEST].length > 0,
        .entry_awaited = row[ENTRY_AWAITED].integer != 0,
    };
    if (row[ENTRY_DIGEST].length == LK_DIGEST_BYTES) {
        memcpy(holder->entry_digest.bytes, row[ENTRY_DIGEST].text, LK_DIGEST_BYTES);
    }
    memcpy(holder->possession_key, row[POSSESSION_KEY].text, sizeof holder->possession_key);
    for (size_t i = 0; i < holder->part_count; i++) {
        uint32_t pair[2];
        memcpy(pair, row[PARTS].text + i * PART_BYTES, sizeof pair);
        parts[i] = (lk_issued_part){.part = be32toh(pair[0]), .offset = be32toh(pair[1])};
    }
}

#define HOLDERS(later)                                                                             \
    "SELECT name, possession_key, revoked, proved, appointed, stands_for, parts, " later           \
    " FROM holders WHERE deal = $1 ORDER BY position"

lk_status lk_holders_ask(lk_tx *tx, lk_rows_query *ask, lk_roster_rows *roster, const char *id,
                         unsigned with, lk_error *err)
{
    const char *sql = (with & LK_FROM_VERSION_1) != 0 ? HOLDERS("'', CAST(0 AS BIGINT)")
                                                      : HOLDERS("entry_digest, entry_awaited");
    return ask(tx, LK_SQL(sql, lk_sql_text(id)), &roster->rows, err);
}

lk_status lk_holders_read(lk_roster_rows *roster, const char *id, lk_error *err)
{
    size_t part_count = 0;
    for (size_t i = 0; i < roster->rows.count; i++) {
        const lk_value *row = roster->rows.items[i].columns;
        if (row[POSSESSION_KEY].length != LK_POSSESSION_KEY_BYTES ||
            row[PARTS].length % PART_BYTES != 0) {
            return LK_FAIL(err, LK_E_STORAGE, "a holder of deal %s is damaged; use a backup", id);
        }
        part_count += row[PARTS].length / PART_BYTES;
    }
    LK_TRY(LK_NEW(roster->holders, roster->rows.count, err));
    LK_TRY(LK_NEW(roster->parts, part_count, err));
    for (size_t i = 0, used = 0; i < roster->rows.count; i++) {
        read_holder(&roster->holders[i], roster->parts + used, roster->rows.items[i].columns);
        used += roster->holders[i].part_count;
    }
    return LK_OK;
}

void lk_roster_rows_free(lk_roster_rows *roster)
{
    lk_rows_free(&roster->rows);
    lk_free(roster->holders);
    lk_free(roster->parts);
    *roster = (lk_roster_rows){0};
}
