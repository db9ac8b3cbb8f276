/* The small readers: configuration, profiles, the audit log, error answers and times. */
#include <string.h>

#include "client/log/saved.h"
#include "core/base/memory.h"
#include "host/profile.h"
#include "proto/problem.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "server/config/config.h"
#include "tests/fuzz/fuzz.h"
#include "tests/support/share_files.h"

enum {
    CONFIGURATION,
    PROFILE,
    LOG_RECORDS,
    SAVED_HEADS,
    PROBLEM,
    TIMESTAMP,
    READERS
};

enum {
    RECORDS = 3
};

static fuzz_input unread;
static json_t *true_records;
static lk_log_head heads[RECORDS + 1];
static lk_buf head_token;

/* A configuration names other files. So that none is opened, each is a piece of the input. */
lk_status next_file(lk_buf *out, const char *path, size_t limit,
                    lk_error *err) __asm__("__wrap_lk_file_read");

lk_status next_file(lk_buf *out, const char *path, size_t limit, lk_error *err)
{
    (void)path;
    (void)limit;
    const uint8_t *form_feed = memchr(unread.bytes, '\f', unread.length);
    const size_t length = form_feed == NULL ? unread.length : (size_t)(form_feed - unread.bytes);
    lk_buf_add(out, unread.bytes, length);
    unread.bytes += length + (form_feed != NULL);
    unread.length -= length + (form_feed != NULL);
    return lk_buf_check(out, err);
}

static void start_log(void)
{
    true_records = json_array();
    for (int i = 1; i <= RECORDS; i++) {
        json_t *record = quoted_json("{'action':'deal','detail':{'of':['a',null,true,7]}}");
        lk_json_set(&record, "sequence", json_integer(i));
        lk_json_set(&record, "previous", lk_json_hex(heads[i - 1].hash, LK_LOG_HASH_BYTES));
        heads[i] = (lk_log_head){.sequence = i, .dealer = sample_dealer()->public_key};
        REQUIRE(lk_log_record_hash(heads[i].hash, record, NULL) == LK_OK);
        lk_json_set(&record, "hash", lk_json_hex(heads[i].hash, LK_LOG_HASH_BYTES));
        lk_json_append(&true_records, record);
    }
    REQUIRE(lk_log_head_sign(&head_token, &heads[RECORDS], sample_dealer(), NULL) == LK_OK);
    lk_buf text = {0};
    json_t *page =
        json_pack("{s:O, s:s}", "records", true_records, "head", lk_buf_text(&head_token));
    REQUIRE(lk_json_dump(&text, page, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed_text(LOG_RECORDS, lk_buf_text(&text));
    json_decref(page);
    lk_buf_free(&text);
    lk_saved_head_write(&text, &heads[RECORDS], lk_buf_text(&head_token));
    lk_saved_head_write(&text, &heads[RECORDS], lk_buf_text(&head_token));
    fuzz_seed_text(SAVED_HEADS, lk_buf_text(&text));
    lk_buf_free(&text);
}

/* With no head, so that the true log stays the only one that verifies. */
static void seed_key_change(void)
{
    lk_signer next;
    json_t *details = NULL;
    LK_AUTO(lk_buf) text = {0};
    lk_signer_generate(&next);
    REQUIRE(lk_key_change_sign(&details, &heads[0], sample_dealer(), &next, NULL) == LK_OK);
    json_t *record =
        json_pack("{s:i, s:s, s:o}", "sequence", 1, "action", "key.changed", "details", details);
    lk_json_set(&record, "previous", lk_json_hex(heads[0].hash, LK_LOG_HASH_BYTES));
    json_auto_t *page = json_pack("{s:[o]}", "records", record);
    REQUIRE(lk_json_dump(&text, page, JSON_COMPACT, NULL) == LK_OK);
    fuzz_seed_text(LOG_RECORDS, lk_buf_text(&text));
}

void fuzz_start(void)
{
    fuzz_seed_text(CONFIGURATION, "# dealer\nstate = /s\nkeys = \"k\"\nlisten = [::1]:8443\n"
                                  "url = https://a.example:1/\ntls-names = a.example, 10.0.0.1\n"
                                  "log_level = debug\nmax-connections = 5\nrequest-timeout = 9\n");
    fuzz_seed_text(CONFIGURATION, "drain-timeout=1\nopen-rate=2\nauth-failure-rate=3 # few\n"
                                  "tls-cert=c\ntls-key=k\ntls-ca=a\ndatabase=postgresql://d/lk\n");
    fuzz_seed_text(CONFIGURATION, "listen = :1\ndatabase-file = url\n\fpostgresql://d/lk\n");
    fuzz_seed_text(PROFILE, "{\"url\":\" https://dealer\",\"token\":\"t\\n\","
                            "\"ca\":\"-----BEGIN CERTIFICATE-----\"}");
    fuzz_seed_text(PROBLEM, "{\"code\":\"not_found\",\"title\":\"t\",\"detail\":\"no such deal\"}");
    fuzz_seed_text(TIMESTAMP, "2028-02-29T23:59:59Z");
    fuzz_seed_text(TIMESTAMP, "1970-01-01t00:00:00.25-01:30");
    start_log();
    seed_key_change();
}

static void read_configuration(void)
{
    lk_config config = {0};
    lk_error err = {0};
    if (fuzz_accepted(lk_config_load(&config, "etc/latinkeyd.conf", &err), &err)) {
        REQUIRE(config.database != NULL && lk_host_is_valid(config.listen.host));
        REQUIRE(config.limits.connections > 0 && config.limits.request_seconds > 0);
        REQUIRE((config.tls_cert == NULL) == (config.tls_key == NULL));
    }
    lk_config_free(&config);
}

static void read_profile(void)
{
    lk_profile profile;
    lk_error err = {0};
    if (fuzz_accepted(lk_profile_read(&profile, "profile", &err), &err)) {
        REQUIRE(strpbrk(profile.token, " \r\n") == NULL && strpbrk(profile.url, " \r\n") == NULL);
        lk_buf text = {0};
        lk_profile again;
        REQUIRE(lk_profile_write(&text, &profile, NULL) == LK_OK);
        unread = (fuzz_input){.bytes = text.data, .length = text.length};
        REQUIRE(lk_profile_read(&again, "profile", NULL) == LK_OK);
        REQUIRE(strcmp(again.url, profile.url) == 0 && strcmp(again.token, profile.token) == 0);
        lk_profile_free(&again);
        lk_buf_free(&text);
    }
    lk_profile_free(&profile);
}

/* Only the log that the head was signed for may verify. */
static void read_log(const fuzz_input *input)
{
    json_t *page = NULL;
    lk_error err = {0};
    if (!fuzz_accepted(lk_json_load(&page, input->bytes, input->length, &err), &err)) {
        return;
    }
    lk_log_check check = {
        .dealer = heads[1].dealer, .saved = heads + 1, .saved_count = input->mode / READERS % 4};
    const json_t *records = json_object_get(page, "records");
    const char *head = json_string_value(json_object_get(page, "head"));
    for (size_t i = 0; i < json_array_size(records); i++) {
        REQUIRE(lk_log_check_record(&check, json_array_get(records, i), NULL) == LK_OK);
    }
    if (fuzz_accepted(lk_log_check_end(&check, head == NULL ? "" : head, &err), &err) &&
        fuzz_accepted(lk_log_check_verdict(&check, &err), &err)) {
        REQUIRE(check.record_count == RECORDS);
        for (size_t i = 0; i < RECORDS; i++) {
            json_t *record = json_array_get(records, i);
            json_t *truth = json_array_get(true_records, i);
            json_object_set(record, "hash", json_object_get(truth, "hash")); /* in either case */
            REQUIRE(json_equal(record, truth));
        }
    }
    json_t *report = lk_log_check_json(&check);
    REQUIRE(report != NULL);
    json_decref(report);
    lk_log_check_free(&check);
    json_decref(page);
}

static void read_saved_heads(void)
{
    lk_saved_heads saved = {0};
    lk_error err = {0};
    if (fuzz_accepted(lk_saved_heads_read(&saved, "heads", &err), &err)) {
        REQUIRE(saved.count > 0 && saved.items[0].sequence == RECORDS);
    }
    lk_free(saved.items);
}

static void read_problem(const fuzz_input *input)
{
    lk_error err = {0};
    const long http_status = 400L + input->mode;
    REQUIRE(lk_problem_read(input->bytes, input->length, http_status, &err) != LK_OK);
    lk_buf shown = {0};
    lk_text_escape_lines(&shown, err.message, strlen(err.message));
    REQUIRE(fuzz_same(&shown, err.message, strlen(err.message)));
    lk_buf_free(&shown);
    json_t *passed_on = lk_problem_json(&err);
    REQUIRE(passed_on != NULL);
    json_decref(passed_on);
}

static void read_time(const char *text)
{
    int64_t seconds = 0;
    int64_t again = 0;
    if (lk_time_parse(&seconds, text)) {
        const lk_timestamp written = lk_time_text(seconds);
        REQUIRE(lk_time_parse(&again, written.text));
        REQUIRE(again == seconds || seconds < 0 || strncmp(written.text, "9999", 4) == 0);
    }
}

void fuzz_one(const fuzz_input *input)
{
    unread = *input;
    switch (input->mode % READERS) {
    case CONFIGURATION:
        read_configuration();
        break;
    case PROFILE:
        read_profile();
        break;
    case LOG_RECORDS:
        read_log(input);
        break;
    case SAVED_HEADS:
        read_saved_heads();
        break;
    case PROBLEM:
        read_problem(input);
        break;
    default:
        read_time(input->text);
    }
}
