#include "server/notices/message.h"

#include <ctype.h>
#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "host/cli/output.h"
#include "proto/log/log.h"
#include "proto/text/timestamp.h"
#include "server/notices/sentence.h"

/* Chosen by name, so that no token and no long list of a record goes out. */
static const char *const facts[] = {
    "ceremony",   "purpose", "deadline",    "recipient",     "blind",  "delay",     "appointee",
    "stands_for", "holders", "releases_at", "holder",        "reason", "locks_out", "name",
    "role",       "due",     "subjects",    "damaged_deals", "old",    "new",
};

static json_t *data_of(json_t *record, const char *label)
{
    const json_t *details = json_object_get(record, "details");
    json_t *data =
        json_pack("{s:O?, s:O?, s:O?}", "sequence", json_object_get(record, "sequence"), "actor",
                  json_object_get(record, "actor"), "deal", json_object_get(record, "deal"));
    lk_json_set(&data, "label", *label == '\0' ? json_null() : lk_json_text(label));
    for (size_t i = 0; i < LK_COUNT(facts); i++) {
        json_t *own = json_object_get(details, facts[i]);
        json_t *fact = own ? own : json_object_get(json_object_get(details, "terms"), facts[i]);
        if (fact != NULL) {
            lk_json_set(&data, facts[i], json_incref(fact));
        }
    }
    return data;
}

static bool goes_on_with_p(const char *text)
{
    while (*text != '\0' && !isalnum((unsigned char)*text)) {
        text++;
    }
    return *text == 'p';
}

/*
 * `log verify --head` takes each "v4.public." in a file for a head, however it is spaced. So that
 * no label can plant a head among a witness's notices or spoil them, its stop is replaced there.
 */
static void add_without_tokens(lk_buf *out, const char *json, size_t length)
{
    char last[2] = {0};
    for (size_t at = 0; at < length; at++) {
        if (json[at] == '.' && last[0] == 'v' && last[1] == '4' && goes_on_with_p(json + at)) {
            lk_buf_add_text(out, LK_INERT_STOP);
        } else {
            lk_buf_add(out, json + at, 1);
        }
        if (isalnum((unsigned char)json[at])) {
            last[0] = last[1];
            last[1] = json[at];
        }
    }
}

static lk_status add_head(lk_buf *body, const char *token, lk_error *err)
{
    lk_log_head head;
    const lk_status status = lk_log_head_open(&head, token, strlen(token), NULL);
    if (status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    json_auto_t *value = status == LK_OK ? json_string(token) : json_null();
    lk_buf_add_text(body, ",\"head\":");
    LK_TRY(lk_json_dump(body, value, JSON_ENCODE_ANY, err));
    lk_buf_add_text(body, "}\n");
    return lk_buf_check(body, err);
}

lk_status lk_notice_write(lk_notice *notice, json_t *record, const char *label, const char *head,
                          lk_error *err)
{
    const char *type = lk_member_text(record, "action");
    json_auto_t *data = data_of(record, label);
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO(lk_buf) json = {0};
    lk_notice_free(notice);
    snprintf(notice->id, sizeof notice->id, "msg_%.32s", lk_member_text(record, "hash"));
    lk_sentence_write(&text, type, data);
    LK_TRY(lk_buf_check(&text, err));
    json_auto_t *message =
        json_pack("{s:s, s:s, s:s, s:O}", "type", type, "timestamp", lk_member_text(record, "time"),
                  "text", lk_buf_text(&text), "data", data);
    LK_TRY(lk_json_dump(&json, message, JSON_COMPACT, err));
    add_without_tokens(&notice->body, lk_buf_text(&json), json.length - strlen("}"));
    return add_head(&notice->body, head, err);
}

lk_status lk_notice_write_alarm(lk_notice *notice, const char *actor, json_t *details,
                                const char *head, lk_error *err)
{
    uint8_t id[LK_LOG_HASH_BYTES];
    randombytes_buf(id, sizeof id);
    json_auto_t *record =
        json_pack("{s:s, s:s, s:O}", "action", "check.failed", "actor", actor, "details", details);
    lk_json_set(&record, "time", lk_json_time(lk_time_now()));
    lk_json_set(&record, "hash", lk_json_hex(id, sizeof id));
    return record == NULL ? LK_NO_MEMORY(err) : lk_notice_write(notice, record, "", head, err);
}

void lk_notice_free(lk_notice *notice)
{
    lk_buf_free(&notice->body);
}
