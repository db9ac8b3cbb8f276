/*
 * {int}, {text} and {blob} stand for each database's types. A released version never changes: add
 * a migration. Backups and moves copy every table that is made here, in this order, so a table
 * comes after those that it refers to.
 *
 * {guard} goes before a column that must be erasable. When SQLite rearranges a table it can leave
 * copies of the start of a row behind, which secure_delete does not reach. The guard is a page of
 * zeros that pushes what follows into overflow pages; these never move, and are zeroed when freed.
 * A statement that starts with {sqlite} is for SQLite alone.
 */
#include "server/storage/schema.h"

#include <inttypes.h>
#include <string.h>

#include "core/base/buffer.h"

static const char *const version_1[] = {
    /* One row, which describes this copy of the data and is not itself copied. */
    "CREATE TABLE storage_state (version {int} NOT NULL, moved {int} NOT NULL)",
    "INSERT INTO storage_state VALUES (0, 0)",

    /* One row. Whoever writes anything holds its lock. */
    "CREATE TABLE log_head (dealer {text} PRIMARY KEY, token {text} NOT NULL)",

    "CREATE TABLE log (sequence {int} PRIMARY KEY, time {int} NOT NULL, actor {text} NOT NULL,"
    " action {text} NOT NULL, deal {text} NOT NULL, details {text} NOT NULL,"
    " previous {blob} NOT NULL, hash {blob} NOT NULL)",
    "CREATE INDEX log_by_actor ON log (actor, sequence)",
    "CREATE INDEX log_by_action ON log (action, sequence)",
    "CREATE INDEX log_by_deal ON log (deal, sequence)",

    "CREATE TABLE tokens (position {int} PRIMARY KEY, hash {blob} NOT NULL UNIQUE,"
    " name {text} NOT NULL, role {int} NOT NULL, created {int} NOT NULL,"
    " creator {text} NOT NULL, revoked {int} NOT NULL)",

    /* Long columns come last, so that SQLite need not walk past them. */
    "CREATE TABLE deals (position {int} PRIMARY KEY, id {text} NOT NULL UNIQUE,"
    " revision {int} NOT NULL, state {int} NOT NULL, created {int} NOT NULL,"
    " creator {text} NOT NULL, online_only {int} NOT NULL, holder_count {int} NOT NULL,"
    " replaces {text} NOT NULL, idempotency_key {text} NOT NULL,"
    " label {text} NOT NULL, policy {text} NOT NULL, hierarchy {text} NOT NULL,"
    " manifest {text} NOT NULL, sealed {blob} NOT NULL)",
    "CREATE INDEX deals_by_key ON deals (creator, idempotency_key, position)"
    " WHERE idempotency_key <> ''",
    "CREATE INDEX deals_by_predecessor ON deals (replaces, position) WHERE replaces <> ''",

    /* `parts` is a list of part and offset, each as four bytes with the highest first. */
    "CREATE TABLE holders (deal {text} NOT NULL REFERENCES deals (id), name {text} NOT NULL,"
    " position {int} NOT NULL, possession_key {blob} NOT NULL, revoked {int} NOT NULL,"
    " proved {int} NOT NULL, appointed {int} NOT NULL, stands_for {text} NOT NULL,"
    " parts {blob} NOT NULL, PRIMARY KEY (deal, name))",

    /* `invitation` is the token's digest, and `terms` its claims without the code, as JSON. */
    "CREATE TABLE ceremonies (position {int} PRIMARY KEY, id {text} NOT NULL UNIQUE,"
    " deal {text} NOT NULL REFERENCES deals (id), revision {int} NOT NULL, state {int} NOT NULL,"
    " opened {int} NOT NULL, deadline {int} NOT NULL, completed {int} NOT NULL,"
    " collected {int} NOT NULL, closed {int} NOT NULL, product {text} NOT NULL,"
    " invitation {blob} NOT NULL, terms {text} NOT NULL)",
    "CREATE INDEX ceremonies_by_deal ON ceremonies (deal, position)",
    "CREATE INDEX ceremonies_by_deadline ON ceremonies (deadline) WHERE closed = 0",

    "CREATE TABLE submissions (ceremony {text} NOT NULL REFERENCES ceremonies (id),"
    " holder {text} NOT NULL, position {int} NOT NULL, time {int} NOT NULL,"
    " PRIMARY KEY (ceremony, holder))",

    /* A waiting submission, or with no holder the result. Both are encrypted. */
    "CREATE TABLE boxes (ceremony {text} NOT NULL REFERENCES ceremonies (id),"
    " holder {text} NOT NULL, {guard} content {blob} NOT NULL, PRIMARY KEY (ceremony, holder))",
};

#define SQLITE_ONLY "{sqlite}"
#define DEAL_COLUMNS_1                                                                             \
    "position, id, revision, state, created, creator, online_only, holder_count, replaces,"        \
    " idempotency_key, label, policy, manifest, sealed"

/* What needs the dealer's keys is left to server/upgrade/deals.h. */
static const char *const version_2[] = {
    /* Why this copy takes no more writes, or ''. */
    "ALTER TABLE storage_state ADD COLUMN stopped {text} NOT NULL DEFAULT ''",

    /*
     * The sealed secret moves behind a guard. The table is emptied and filled again, which zeroes
     * every page in which a stray copy could lie.
     */
    SQLITE_ONLY "PRAGMA defer_foreign_keys = ON",
    SQLITE_ONLY "CREATE TABLE deals_1 AS SELECT " DEAL_COLUMNS_1 " FROM deals",
    SQLITE_ONLY "DELETE FROM deals",
    SQLITE_ONLY "ALTER TABLE deals DROP COLUMN manifest",
    SQLITE_ONLY "ALTER TABLE deals DROP COLUMN sealed",
    "ALTER TABLE deals DROP COLUMN hierarchy",
    "ALTER TABLE deals ADD COLUMN upgraded {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN exposure {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN erased {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN origin {text} NOT NULL DEFAULT ''",
    "ALTER TABLE deals ADD COLUMN blind {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN delay {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN drill_every {int} NOT NULL DEFAULT 0",
    "ALTER TABLE deals ADD COLUMN hierarchy {text} NOT NULL DEFAULT ''",
    "ALTER TABLE deals ADD COLUMN roster {text} NOT NULL DEFAULT ''",
    SQLITE_ONLY "ALTER TABLE deals ADD COLUMN manifest TEXT NOT NULL DEFAULT ''",
    SQLITE_ONLY "ALTER TABLE deals ADD COLUMN guard BLOB NOT NULL DEFAULT (zeroblob(4096))",
    SQLITE_ONLY "ALTER TABLE deals ADD COLUMN sealed BLOB NOT NULL DEFAULT x''",
    SQLITE_ONLY "INSERT INTO deals (" DEAL_COLUMNS_1 ") SELECT * FROM deals_1",
    SQLITE_ONLY "DROP TABLE deals_1",
    "CREATE INDEX deals_by_origin ON deals (origin) WHERE origin <> ''",
    "CREATE INDEX deals_to_drill ON deals (position) WHERE drill_every > 0",
    "CREATE INDEX deals_to_upgrade ON deals (position) WHERE upgraded = 0",

    /* A kit. A holder with no entry has an empty digest, and erasing an entry leaves its digest. */
    "ALTER TABLE holders ADD COLUMN entry_digest {blob} NOT NULL DEFAULT (CAST('' AS {blob}))",
    "ALTER TABLE holders ADD COLUMN entry_awaited {int} NOT NULL DEFAULT 0",
    ("CREATE TABLE entries (deal {text} NOT NULL REFERENCES deals (id), holder {text} NOT NULL,"
     " {guard} content {blob} NOT NULL, PRIMARY KEY (deal, holder))"),

    /* The webhooks that daemons serve, and the records of the log that each has yet to accept. */
    "CREATE TABLE webhooks (name {text} PRIMARY KEY, attended {int} NOT NULL)",
    ("CREATE TABLE notices (webhook {text} NOT NULL, sequence {int} NOT NULL,"
     " attempts {int} NOT NULL, due {int} NOT NULL, PRIMARY KEY (webhook, sequence))"),
    "CREATE INDEX notices_by_due ON notices (webhook, due, sequence)",

    /* When a ceremony's delay ends, or 0; and the holder who stopped it. */
    "ALTER TABLE ceremonies ADD COLUMN releases {int} NOT NULL DEFAULT 0",
    "ALTER TABLE ceremonies ADD COLUMN vetoed_by {text} NOT NULL DEFAULT ''",
};

/* Entry n leads from version n to version n + 1. */
static const struct {
    const char *const *statements;
    size_t count;
} migrations[] = {
    {version_1, LK_COUNT(version_1)},
    {version_2, LK_COUNT(version_2)},
};

int64_t lk_schema_latest(void)
{
    return (int64_t)LK_COUNT(migrations);
}

lk_status lk_schema_check(int64_t version, lk_error *err)
{
    if (version > lk_schema_latest()) {
        return LK_FAIL(err, LK_E_VERSION,
                       "the database has schema version %" PRId64 ", and this latinkeyd knows only "
                       "up to %" PRId64 "; upgrade latinkeyd",
                       version, lk_schema_latest());
    }
    return LK_OK;
}

lk_status lk_schema_version(lk_db *db, int64_t *version, lk_error *err)
{
    *version = 0;
    int64_t tables = 0;
    LK_TRY(lk_db_each(db, LK_SQL(db->driver->count_tables, lk_sql_text("storage_state")),
                      lk_row_integer, &tables, err));
    if (tables == 0) {
        return LK_OK;
    }
    LK_TRY(lk_db_each(db, LK_SQL_PLAIN("SELECT version FROM storage_state"), lk_row_integer,
                      version, err));
    if (*version < 1) {
        return LK_FAIL(err, LK_E_STORAGE, "the database has lost its schema version; use a backup");
    }
    return lk_schema_check(*version, err);
}

lk_status lk_schema_begin(lk_db *db, lk_error *err)
{
    return db->driver->script(db, db->driver->begin_migration, err);
}

static lk_status apply(lk_db *db, const char *statement, lk_error *err)
{
    if (db->driver != &lk_sqlite_driver && strstr(statement, SQLITE_ONLY) != NULL) {
        return LK_OK;
    }
    const char *const words[][2] = {{SQLITE_ONLY, ""},
                                    {"{int}", db->driver->integer_type},
                                    {"{text}", db->driver->text_type},
                                    {"{blob}", db->driver->blob_type},
                                    {"{guard}", db->driver->guard_column}};
    LK_AUTO(lk_buf) sql = {0};
    for (const char *at = statement; *at != '\0';) {
        size_t word = 0;
        while (word < LK_COUNT(words) && strncmp(at, words[word][0], strlen(words[word][0])) != 0) {
            word++;
        }
        if (word < LK_COUNT(words)) {
            lk_buf_add_text(&sql, words[word][1]);
            at += strlen(words[word][0]);
        } else {
            lk_buf_add(&sql, at++, 1);
        }
    }
    LK_TRY(lk_buf_check(&sql, err));
    return db->driver->script(db, lk_buf_text(&sql), err);
}

lk_status lk_schema_migrate(lk_db *db, int64_t version, lk_error *err)
{
    int64_t found = 0;
    LK_TRY(lk_schema_version(db, &found, err));
    if (found >= version) {
        return LK_OK;
    }
    for (size_t step = (size_t)found; step < (size_t)version; step++) {
        for (size_t i = 0; i < migrations[step].count; i++) {
            LK_TRY(apply(db, migrations[step].statements[i], err));
        }
    }
    return lk_db_each(db, LK_SQL("UPDATE storage_state SET version = $1", lk_sql_integer(version)),
                      NULL, NULL, err);
}
