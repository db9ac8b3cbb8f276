/* The log's check across changes of key, against logs that only a key's thief would write. */
#include "host/startup.h"
#include "proto/log/log.h"
#include "tests/support/unit.h"

enum {
    FIRST,
    SECOND,
    THIRD,
    STRANGER,
    KEYS
};

static lk_signer keys[KEYS];

typedef struct {
    json_t *records;
    lk_log_head head;
} chain;

/* Takes `details`. */
static void append(chain *log, const char *action, json_t *details)
{
    json_t *record = json_pack("{s:I, s:s, s:o}", "sequence", (json_int_t)++log->head.sequence,
                               "action", action, "details", details);
    lk_json_set(&record, "previous", lk_json_hex(log->head.hash, LK_LOG_HASH_BYTES));
    require_ok(lk_log_record_hash(log->head.hash, record, NULL));
    lk_json_set(&record, "hash", lk_json_hex(log->head.hash, LK_LOG_HASH_BYTES));
    lk_json_append(&log->records, record);
}

static json_t *signed_change(const chain *log, int from, int to)
{
    json_t *details = NULL;
    require_ok(lk_key_change_sign(&details, &log->head, &keys[from], &keys[to], NULL));
    return details;
}

static void change(chain *log, int from, int to)
{
    append(log, "key.changed", signed_change(log, from, to));
}

/* One ordinary record, and a change from the first key to the second. */
static chain begin(void)
{
    for (size_t i = 0; i < KEYS; i++) {
        lk_signer_generate(&keys[i]);
    }
    chain log = {.records = json_array()};
    append(&log, "deal.created", json_object());
    change(&log, FIRST, SECOND);
    return log;
}

/* `fault` is the first one, or "" for none. */
static void expect(const char *fault, const chain *log, int signer, int named,
                   const lk_log_head *saved)
{
    LK_AUTO(lk_buf) token = {0};
    LK_AUTO(lk_log_check) check = {
        .dealer = keys[named].public_key, .saved = saved, .saved_count = saved != NULL};
    require_ok(lk_log_head_sign(&token, &log->head, &keys[signer], NULL));
    for (size_t i = 0; i < json_array_size(log->records); i++) {
        require_ok(lk_log_check_record(&check, json_array_get(log->records, i), NULL));
    }
    require_ok(lk_log_check_end(&check, lk_buf_text(&token), NULL));
    const char *found =
        json_string_value(json_object_get(json_array_get(check.faults, 0), "fault"));
    assert_string_equal(found == NULL ? "" : found, fault);
}

static void only_the_newest_key_signs_heads(void **state)
{
    (void)state;
    chain log = begin();
    lk_log_head saved = log.head;
    change(&log, SECOND, THIRD);
    for (int named = FIRST; named <= THIRD; named++) {
        expect("", &log, THIRD, named, NULL);
        expect("old_key", &log, FIRST, named, NULL);
        expect("old_key", &log, SECOND, named, NULL);
        expect("foreign_head", &log, STRANGER, named, NULL);
    }
    expect("foreign_head", &log, THIRD, STRANGER, NULL);
    expect("foreign_head", &log, STRANGER, STRANGER, NULL);
    const char *const faults[KEYS] = {"old_key", "", "", "dealer_changed"};
    for (int signer = FIRST; signer < KEYS; signer++) {
        saved.dealer = keys[signer].public_key;
        expect(faults[signer], &log, THIRD, FIRST, &saved);
    }
    json_decref(log.records);
}

static void a_change_goes_from_the_key_in_use_to_a_fresh_one(void **state)
{
    (void)state;
    static const struct {
        int from, to;
        const char *fault;
    } cases[] = {{FIRST, STRANGER, "old_key"},
                 {SECOND, FIRST, "old_key"},
                 {SECOND, SECOND, "bad_key_change"},
                 {STRANGER, THIRD, "bad_key_change"}};
    for (size_t i = 0; i < LK_COUNT(cases); i++) {
        chain log = begin();
        change(&log, cases[i].from, cases[i].to);
        expect(cases[i].fault, &log, cases[i].to, FIRST, NULL);
        json_decref(log.records);
    }
}

static void both_keys_sign_a_change_in_its_place(void **state)
{
    (void)state;
    static const char *const members[] = {"old", "new", "by_old", "by_new"};
    for (size_t i = 0; i < 2 * LK_COUNT(members); i++) {
        chain log = begin();
        json_t *details = signed_change(&log, SECOND, THIRD);
        const char *member = members[i / 2];
        if (i % 2 == 0) {
            json_object_del(details, member);
        } else {
            json_object_set(details, member, json_object_get(details, members[(i / 2) ^ 1U]));
        }
        append(&log, "key.changed", details);
        expect("bad_key_change", &log, THIRD, THIRD, NULL);
        json_decref(log.records);
    }
    /* The true change, behind a history that the old key's thief made up. */
    chain log = begin();
    chain forged = {.records = json_array()};
    append(&forged, "deal.retired", json_object());
    append(&forged, "key.changed",
           json_incref(json_object_get(json_array_get(log.records, 1), "details")));
    expect("bad_key_change", &forged, SECOND, SECOND, NULL);
    json_decref(forged.records);
    json_decref(log.records);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(only_the_newest_key_signs_heads),
        cmocka_unit_test(a_change_goes_from_the_key_in_use_to_a_fresh_one),
        cmocka_unit_test(both_keys_sign_a_change_in_its_place),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
