/* Deals, transactions and the schema. tests/e2e/test_storage.py runs this on PostgreSQL too. */
#include <pthread.h>
#include <stdio.h>
#include <unistd.h>

#include "host/startup.h"
#include "server/storage/deals.h"
#include "server/storage/internal.h"
#include "server/storage/tokens.h"
#include "tests/support/scratch_database.h"
#include "tests/support/unit.h"

enum {
    THREADS = 8,
    ROUNDS = 24
};

static const uint8_t sealed[] = {0, 1, 0xFF, 0, '\''};
static const lk_stored_holder holders[] = {{.name = "Zoé", .possession_key = {1, [31] = 2}},
                                           {.name = "ann'; --"}};
static const lk_event event = {.actor = "ann", .action = "test.done"};

static lk_status add_deal(lk_tx *tx, void *context, lk_error *err)
{
    const lk_stored_deal deal = {.id = context,
                                 .created = INT64_C(1) << 33,
                                 .creator = "ann",
                                 .policy = "a or $1",
                                 .idempotency_key = context,
                                 .replaces = strcmp(context, "two") == 0 ? "one" : NULL,
                                 .manifest = "manifest",
                                 .sealed = sealed,
                                 .sealed_length = sizeof sealed,
                                 .holder_count = LK_COUNT(holders),
                                 .holders = holders};
    const lk_status status = lk_deals_add(tx, &deal, err);
    return status == LK_OK ? lk_deals_set_hierarchy(tx, deal.id, 1, "{}", err) : status;
}

static void store_deal(lk_store *store, const char *id)
{
    char copy[16];
    snprintf(copy, sizeof copy, "%s", id);
    require_ok(lk_store_write(store, add_deal, copy, NULL));
}

static int64_t revision_of(lk_store *store, const char *hierarchy)
{
    int64_t revision = 0;
    lk_buf kept = {0};
    require_ok(lk_store_revision(store, "one", &revision, &kept, NULL));
    assert_string_equal(lk_buf_text(&kept), hierarchy);
    lk_buf_free(&kept);
    return revision;
}

static void assert_chain(const scratch *place, int64_t records)
{
    lk_log_check check = scratch_verify(place->store, &place->signer, NULL);
    assert_int_equal(check.fault_count, 0);
    assert_int_equal(check.record_count, records);
    lk_log_check_free(&check);
}

static lk_status change_roster(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    const lk_issued_part parts[] = {{0, 3}, {999, 70000}};
    const lk_stored_holder eve = {
        .name = "eve", .appointed = 5, .stands_for = "Zoé", .part_count = 2, .parts = parts};
    require_ok(lk_holders_add(tx, "one", &eve, err));
    require_ok(lk_holders_revoke(tx, "one", "Zoé", 7, err));
    require_ok(lk_holders_set_proved(tx, "one", "eve", 9, err));
    require_ok(lk_deals_set_state(tx, "one", LK_DEAL_RETIRED, err));
    return lk_deals_set_hierarchy(tx, "one", 1, "stale", err);
}

static lk_status change_roster_wrongly(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    const lk_stored_holder eve = {.name = "eve", .appointed = 6, .stands_for = "Zoé"};
    require_ok(lk_holders_revoke(tx, "one", "eve", 8, err));
    assert_int_equal(lk_holders_revoke(tx, "one", "nobody", 7, err), LK_E_NOT_FOUND);
    assert_int_equal(lk_deals_set_state(tx, "none", LK_DEAL_ACTIVE, err), LK_E_NOT_FOUND);
    return lk_holders_add(tx, "one", &eve, err);
}

static void a_deal_comes_back_as_stored(void **state)
{
    const scratch *place = *state;
    store_deal(place->store, "one");
    assert_int_equal(revision_of(place->store, "{}"), 1);
    lk_error err;
    require_ok(lk_store_write(place->store, change_roster, NULL, NULL));
    assert_error(lk_store_write(place->store, change_roster_wrongly, NULL, &err), &err, LK_E_EXISTS,
                 "eve");
    assert_int_equal(revision_of(place->store, ""), 5);

    lk_stored_deal deal = {0};
    require_ok(lk_store_load_deal(place->store, &deal, "one", LK_WITH_MANIFEST, NULL));
    require(strcmp(deal.manifest, "manifest") == 0 && deal.sealed_length == 0);
    require(deal.holder_count == 3 && deal.holders == NULL && deal.created == INT64_C(1) << 33);
    require_ok(
        lk_store_load_deal(place->store, &deal, "one", LK_WITH_SEALED | LK_WITH_HOLDERS, NULL));
    require(deal.state == LK_DEAL_RETIRED && deal.sealed_length == sizeof sealed);
    assert_memory_equal(deal.sealed, sealed, sizeof sealed);
    assert_string_equal(deal.policy, "a or $1");
    assert_string_equal(deal.label, "");
    assert_string_equal(deal.holders[1].name, holders[1].name);
    assert_memory_equal(deal.holders[0].possession_key, holders[0].possession_key,
                        LK_POSSESSION_KEY_BYTES);
    const lk_stored_holder *eve = &deal.holders[2];
    require(deal.holders[0].revoked == 7 && eve->revoked == 0 && eve->proved == 9);
    require(eve->part_count == 2 && eve->parts[1].part == 999 && eve->parts[1].offset == 70000);
    assert_string_equal(eve->stands_for, "Zoé");
    assert_int_equal(lk_store_load_deal(place->store, &deal, "' OR ''='", 0, NULL), LK_E_NOT_FOUND);
    assert_int_equal(lk_store_load_deal(place->store, &deal, "\xFF", 0, NULL), LK_E_INPUT);
    assert_null(deal.memory);
}

static lk_status note_id(const lk_stored_deal *deal, void *context, lk_error *err)
{
    lk_buf_printf(context, "%s ", deal->id);
    return lk_buf_check(context, err);
}

static lk_status find_deals(lk_tx *tx, void *context, lk_error *err)
{
    lk_stored_deal deal = {0};
    require_ok(lk_deals_load_successor(tx, &deal, "one", err));
    require_ok(note_id(&deal, context, err));
    assert_int_equal(lk_deals_load_by_key(tx, &deal, "bob", "three", err), LK_E_NOT_FOUND);
    require_ok(lk_deals_load_by_key(tx, &deal, "ann", "three", err));
    require_ok(lk_deals_list(tx, 0, 2, note_id, context, err));
    require_ok(lk_deals_list(tx, deal.position, 5, note_id, context, err));
    lk_stored_deal_free(&deal);
    return LK_OK;
}

static void deals_are_found_and_paged(void **state)
{
    const scratch *place = *state;
    store_deal(place->store, "one");
    store_deal(place->store, "two");
    store_deal(place->store, "three");
    lk_buf ids = {0};
    require_ok(lk_store_read(place->store, find_deals, &ids, NULL));
    assert_string_equal(lk_buf_text(&ids), "two three two two one ");
    lk_buf_free(&ids);
}

typedef struct {
    lk_store *store;
    int64_t round;
    int64_t counted; /* the count that this round wrote */
    size_t surprises;
} writer;

/* Reads and then writes a counter; of four rounds, one then fails in SQL and two refuse. */
static lk_status count_up(lk_tx *tx, void *context, lk_error *err)
{
    writer *self = context;
    lk_status status =
        lk_sql_number(tx, LK_SQL_PLAIN("SELECT created FROM deals"), &self->counted, err);
    if (status == LK_OK) {
        status = lk_sql_run(
            tx, LK_SQL("UPDATE deals SET created = $1", lk_sql_integer(++self->counted)), err);
    }
    if (status == LK_OK) {
        status = lk_log_append(tx, &event, err);
    }
    if (status != LK_OK || self->round % 4 == 0) {
        return status;
    }
    if (self->round % 4 == 1) {
        return lk_sql_run(tx, LK_SQL_PLAIN("UPDATE deals SET id = NULL"), err);
    }
    return LK_FAIL(err, LK_E_REVOKED, "refused");
}

static void *write_rounds(void *context)
{
    static const lk_status wanted[] = {LK_OK, LK_E_STORAGE, LK_E_REVOKED, LK_E_REVOKED};
    writer *self = context;
    for (; self->round < ROUNDS; self->round++) {
        self->surprises +=
            lk_store_write(self->store, count_up, self, NULL) != wanted[self->round % 4];
    }
    return NULL;
}

static void writers_on_two_replicas_take_turns_and_fail_alone(void **state)
{
    const scratch *place = *state;
    store_deal(place->store, "one");
    lk_store *replica = NULL;
    require_ok(lk_store_open(&replica, place->location.text, &place->signer, NULL));
    pthread_t threads[THREADS];
    writer writers[THREADS];
    for (size_t i = 0; i < THREADS; i++) {
        writers[i] = (writer){.store = i % 2 == 0 ? place->store : replica};
        require(pthread_create(&threads[i], NULL, write_rounds, &writers[i]) == 0);
    }
    size_t surprises = 0;
    for (size_t i = 0; i < THREADS; i++) {
        pthread_join(threads[i], NULL);
        surprises += writers[i].surprises;
    }
    assert_int_equal(surprises, 0);
    lk_stored_deal deal = {0};
    require_ok(lk_store_load_deal(replica, &deal, "one", 0, NULL));
    assert_int_equal(deal.created - (INT64_C(1) << 33), THREADS * ROUNDS / 4);
    assert_chain(place, THREADS * ROUNDS / 4);
    lk_stored_deal_free(&deal);
    lk_store_close(replica);
}

static lk_status read_in_mid_write(lk_tx *tx, void *context, lk_error *err)
{
    require_ok(lk_deals_set_state(tx, "one", LK_DEAL_RETIRED, err));
    assert_int_equal(revision_of(context, "{}"), 1);
    return LK_OK;
}

static void a_reader_does_not_wait_for_the_writer(void **state)
{
    const scratch *place = *state;
    store_deal(place->store, "one");
    require_ok(lk_store_write(place->store, read_in_mid_write, place->store, NULL));
    assert_int_equal(revision_of(place->store, ""), 2);
}

static lk_status lose_connection_once(lk_tx *tx, void *context, lk_error *err)
{
    int *runs = context;
    const lk_status status = tx->writing ? lk_log_append(tx, &event, err) : LK_OK;
    return status != LK_OK || ++*runs > 1
               ? status
               : lk_sql_run(tx, LK_SQL_PLAIN("SELECT pg_terminate_backend(pg_backend_pid())"), err);
}

static void work_is_repeated_on_a_new_connection(void **state)
{
    const scratch *place = *state;
    if (!lk_store_is_url(place->location.text)) {
        skip();
    }
    int runs = 0;
    require_ok(lk_store_write(place->store, lose_connection_once, &runs, NULL));
    assert_int_equal(runs, 2);
    assert_chain(place, 1);
    runs = 0;
    require_ok(lk_store_read(place->store, lose_connection_once, &runs, NULL));
    assert_int_equal(runs, 2);
}

/* Guesses 7 for the revision, amid more queries than can wait at once, and stores the result. */
static lk_status guess_wrongly(lk_tx *tx, void *context, lk_error *err)
{
    const size_t *place = context;
    int64_t revision = 7;
    for (size_t i = 0; i <= LK_MAX_PENDING; i++) {
        LK_TRY(i == *place
                   ? lk_sql_guess(tx, LK_SQL_PLAIN("SELECT revision FROM deals"), &revision, err)
                   : lk_sql_run(tx, LK_SQL_PLAIN("DELETE FROM notices"), err));
    }
    LK_TRY(lk_sql_run(
        tx, LK_SQL("UPDATE deals SET created = created + $1", lk_sql_integer(revision)), err));
    return lk_log_append(tx, &event, err);
}

static void nothing_rests_on_a_wrong_guess(void **state)
{
    const scratch *place = *state;
    store_deal(place->store, "one");
    size_t places[] = {0, LK_MAX_PENDING / 2, LK_MAX_PENDING};
    for (size_t i = 0; i < LK_COUNT(places); i++) {
        require_ok(lk_store_write(place->store, guess_wrongly, &places[i], NULL));
    }
    LK_AUTO(lk_stored_deal) deal = {0};
    require_ok(lk_store_load_deal(place->store, &deal, "one", 0, NULL));
    assert_int_equal(deal.created - (INT64_C(1) << 33), LK_COUNT(places));
    assert_chain(place, LK_COUNT(places));
}

static lk_status count_idle_writers(lk_tx *tx, void *context, lk_error *err)
{
    return lk_sql_number(tx,
                         LK_SQL_PLAIN("SELECT count(*) FROM pg_stat_activity WHERE query LIKE"
                                      " 'UPDATE deals SET label%' AND state = 'idle in transaction'"
                                      " AND datname = current_database()"),
                         context, err);
}

/* Stalls after each of several amounts of guesses, all beyond what libpq holds back. */
static lk_status stall_in_mid_write(lk_tx *tx, void *context, lk_error *err)
{
    static char label[20000];
    static const size_t lengths[] = {5000, 300, 1, sizeof label - 1};
    for (size_t i = 0; i < LK_COUNT(lengths); i++) {
        memset(label, 'a', lengths[i]);
        label[lengths[i]] = '\0';
        for (size_t sent = 0; sent < sizeof label; sent += lengths[i] + 100) {
            LK_TRY(lk_sql_run(tx, LK_SQL("UPDATE deals SET label = $1", lk_sql_text(label)), err));
        }
        int64_t idle = 0;
        for (int tries = 0; idle == 0; tries++) {
            require(tries < 5000 && usleep(1000) == 0);
            require_ok(lk_store_read_one(context, count_idle_writers, &idle, err));
        }
    }
    return LK_OK;
}

/* Only in that state does PostgreSQL cut off a frozen replica, and free the writers' lock. */
static void a_stalled_writer_counts_as_idle(void **state)
{
    const scratch *place = *state;
    if (!lk_store_is_url(place->location.text)) {
        skip();
    }
    require_ok(lk_store_write(place->store, stall_in_mid_write, place->store, NULL));
}

typedef struct {
    const char *location;
    const lk_signer *signer;
    lk_status status;
    bool was_first;
} starter;

static void *start_replica(void *context)
{
    starter *self = context;
    lk_store *store = NULL;
    self->status = lk_store_open(&store, self->location, self->signer, NULL);
    if (self->status == LK_OK) {
        self->status = lk_store_first_tokens(store, "a", "b", &self->was_first, NULL);
    }
    lk_store_close(store);
    return NULL;
}

static void replicas_may_start_together(void **state)
{
    const scratch *place = *state;
    const scratch_location location = scratch_another(place);
    bool tied = true;
    require(lk_store_has_dealer(location.text, &tied, NULL) == LK_OK && !tied);
    pthread_t threads[THREADS / 2];
    starter starters[THREADS / 2];
    for (size_t i = 0; i < LK_COUNT(threads); i++) {
        starters[i] = (starter){.location = location.text, .signer = &place->signer};
        require(pthread_create(&threads[i], NULL, start_replica, &starters[i]) == 0);
    }
    size_t firsts = 0;
    size_t failures = 0;
    for (size_t i = 0; i < LK_COUNT(threads); i++) {
        pthread_join(threads[i], NULL);
        firsts += starters[i].was_first;
        failures += starters[i].status != LK_OK;
    }
    require(failures == 0 && firsts == 1);
    require(lk_store_has_dealer(location.text, &tied, NULL) == LK_OK && tied);
}

static void another_key_or_a_later_schema_is_refused(void **state)
{
    const scratch *place = *state;
    lk_store *store = NULL;
    lk_signer other;
    lk_error err;
    lk_signer_generate(&other);
    assert_error(lk_store_open(&store, place->location.text, &other, &err), &err, LK_E_CONFLICT,
                 lk_paserk_of(&place->signer.public_key).text);
    scratch_edit(place, "UPDATE storage_state SET version = 99");
    assert_error(lk_store_open(&store, place->location.text, &place->signer, &err), &err,
                 LK_E_VERSION, "schema version 99");
    assert_error(lk_store_record(place->store, &event, &err), &err, LK_E_VERSION, "upgrade");
}

static void a_bad_url_is_not_quoted(void **state)
{
    const scratch *place = *state;
    static const char *const urls[] = {"postgresql://ann:hunter%zz@%2Fnonexistent/db",
                                       "postgresql://ann:x@hunter@/db",
                                       "postgresql://ann:hunter/2@/db",
                                       "postgresql:///db?hunter",
                                       "mysql://ann:hunter@/db",
                                       "dbname=db password=hunter"};
    for (size_t i = 0; i < LK_COUNT(urls); i++) {
        lk_store *store = NULL;
        lk_error err;
        assert_error(lk_store_open(&store, urls[i], &place->signer, &err), &err, LK_E_USAGE,
                     "postgresql://");
        assert_null(strstr(err.message, "hunter"));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(a_deal_comes_back_as_stored),
        SCRATCH_TEST(deals_are_found_and_paged),
        SCRATCH_TEST(writers_on_two_replicas_take_turns_and_fail_alone),
        SCRATCH_TEST(a_reader_does_not_wait_for_the_writer),
        SCRATCH_TEST(work_is_repeated_on_a_new_connection),
        SCRATCH_TEST(nothing_rests_on_a_wrong_guess),
        SCRATCH_TEST(a_stalled_writer_counts_as_idle),
        SCRATCH_TEST(replicas_may_start_together),
        SCRATCH_TEST(another_key_or_a_later_schema_is_refused),
        SCRATCH_TEST(a_bad_url_is_not_quoted),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
