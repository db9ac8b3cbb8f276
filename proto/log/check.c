#include "proto/log/log.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"

enum {
    FAULTS_TOLD = 20
};

/* A failed allocation leaves `faults` NULL, which checked() reports. */
void lk_log_check_note(lk_log_check *check, int64_t sequence, const char *fault, const char *format,
                       ...)
{
    if (check->fault_count++ == 0) {
        check->faults = json_array();
    }
    if (check->fault_count > FAULTS_TOLD) {
        return;
    }
    char detail[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(detail, sizeof detail, format, arguments);
    va_end(arguments);
    lk_json_append(&check->faults, json_pack("{s:I, s:s, s:s}", "sequence", (json_int_t)sequence,
                                             "fault", fault, "detail", detail));
}

static lk_status checked(const lk_log_check *check, lk_error *err)
{
    return check->fault_count > 0 && check->faults == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static void note_missing(lk_log_check *check, int64_t first, int64_t last)
{
    if (first == last) {
        lk_log_check_note(check, first, "removed", "record %" PRId64 " was removed", first);
    } else {
        lk_log_check_note(check, first, "removed",
                          "records %" PRId64 " to %" PRId64 " were removed", first, last);
    }
}

static bool same_hash(const uint8_t *a, const uint8_t *b)
{
    return memcmp(a, b, LK_LOG_HASH_BYTES) == 0;
}

static bool same_key(const lk_public_key *a, const lk_public_key *b)
{
    return memcmp(a->bytes, b->bytes, sizeof a->bytes) == 0;
}

static bool read_hash(uint8_t *hash, const json_t *record, const char *name)
{
    const json_t *text = json_object_get(record, name);
    return json_is_string(text) && lk_hex_decode(hash, LK_LOG_HASH_BYTES, json_string_value(text),
                                                 json_string_length(text));
}

/* The change that retired this key, or NULL. */
static const lk_key_change *retirement_of(const lk_log_check *check, const lk_public_key *key)
{
    for (size_t i = 0; i < check->change_count; i++) {
        if (same_key(&check->changes[i].old_key, key)) {
            return &check->changes[i];
        }
    }
    return NULL;
}

const lk_public_key *lk_log_check_signer(const lk_log_check *check)
{
    return check->change_count == 0 ? &check->dealer
                                    : &check->changes[check->change_count - 1].new_key;
}

bool lk_log_check_has_key(const lk_log_check *check, const lk_public_key *key)
{
    return same_key(key, lk_log_check_signer(check)) || retirement_of(check, key) != NULL;
}

/* Notes a fault, and says so, if `key` had been retired when it signed for that record. */
static bool signed_late(lk_log_check *check, const char *what, int64_t sequence,
                        const lk_public_key *key)
{
    const lk_key_change *retired = retirement_of(check, key);
    if (retired == NULL || sequence < retired->sequence) {
        return false;
    }
    lk_log_check_note(check, sequence, "old_key",
                      "%s at record %" PRId64
                      " is signed by %s, which was replaced at record %" PRId64
                      ": somebody still uses the old key",
                      what, sequence, lk_paserk_of(key).text, retired->sequence);
    return true;
}

/* A change that is at fault is not followed, so the key that it brings vouches for nothing. */
static lk_status follow_key_change(lk_log_check *check, json_t *record, lk_error *err)
{
    const int64_t sequence = check->last.sequence;
    lk_key_change change;
    lk_error reason;
    const lk_status status = lk_key_change_open(&change, record, &reason);
    if (status == LK_E_MEMORY || status == LK_E_VERSION) {
        return LK_FAIL(err, status, "%s", reason.message);
    }
    if (status != LK_OK) {
        lk_log_check_note(check, sequence, "bad_key_change",
                          "record %" PRId64
                          " changes the dealer's key, but both keys did not sign it there",
                          sequence);
        return LK_OK;
    }
    if (signed_late(check, "the change of key", sequence, &change.old_key) ||
        signed_late(check, "the change of key", sequence, &change.new_key)) {
        return LK_OK;
    }
    if (check->change_count > 0 && !same_key(&change.old_key, lk_log_check_signer(check))) {
        lk_log_check_note(check, sequence, "bad_key_change",
                          "record %" PRId64 " replaces %s, which was not the dealer's key",
                          sequence, lk_paserk_of(&change.old_key).text);
        return LK_OK;
    }
    LK_TRY(LK_GROW(check->changes, check->change_count + 1, err));
    check->changes[check->change_count++] = change;
    return LK_OK;
}

static void pass_saved_heads(lk_log_check *check)
{
    for (; check->saved_passed < check->saved_count; check->saved_passed++) {
        const lk_log_head *saved = &check->saved[check->saved_passed];
        if (saved->sequence > check->last.sequence) {
            return;
        }
        if (saved->sequence == check->last.sequence && !same_hash(saved->hash, check->last.hash)) {
            lk_log_check_note(check, saved->sequence, "rewritten",
                              "record %" PRId64
                              " is not the one in the saved head: the log was rewritten, or "
                              "went on from an older backup",
                              saved->sequence);
        }
    }
}

lk_status lk_log_check_record(lk_log_check *check, json_t *record, lk_error *err)
{
    lk_log_head stated = {.sequence = json_integer_value(json_object_get(record, "sequence"))};
    uint8_t previous[LK_LOG_HASH_BYTES] = {0};
    uint8_t computed[LK_LOG_HASH_BYTES];
    const lk_status hashed = lk_log_record_hash(computed, record, err);
    if (hashed == LK_E_MEMORY) {
        return hashed;
    }
    check->record_count++;
    const int64_t sequence = stated.sequence;
    if (sequence <= check->last.sequence) {
        lk_log_check_note(check, sequence, "reordered", "record %" PRId64 " is out of order",
                          sequence);
        return checked(check, err);
    }
    const bool follows = sequence - 1 == check->last.sequence;
    if (!follows) {
        note_missing(check, check->last.sequence + 1, sequence - 1);
    }
    if (!read_hash(stated.hash, record, "hash") || !read_hash(previous, record, "previous") ||
        hashed != LK_OK || !same_hash(computed, stated.hash)) {
        lk_log_check_note(check, sequence, "edited",
                          "record %" PRId64 " does not match its hash: it was edited or moved",
                          sequence);
    } else if (follows && !same_hash(previous, check->last.hash)) {
        lk_log_check_note(check, sequence, "unlinked",
                          "record %" PRId64
                          " does not follow from the one before: nothing vouches for the "
                          "records before it",
                          sequence);
    }
    check->last = stated;
    const char *action = json_string_value(json_object_get(record, "action"));
    if (action != NULL && strcmp(action, "key.changed") == 0) {
        LK_TRY(follow_key_change(check, record, err));
    }
    pass_saved_heads(check);
    return checked(check, err);
}

static void check_head(lk_log_check *check, const lk_log_head *head)
{
    const int64_t last = check->last.sequence;
    if (signed_late(check, "the head", head->sequence, &head->dealer)) {
        return;
    }
    const bool ours = lk_log_check_has_key(check, &check->dealer);
    if (!ours || !lk_log_check_has_key(check, &head->dealer)) {
        lk_log_check_note(check, head->sequence, "foreign_head",
                          "the head is signed by %s, not by %s", lk_paserk_of(&head->dealer).text,
                          lk_paserk_of(ours ? lk_log_check_signer(check) : &check->dealer).text);
    } else if (head->sequence > last) {
        note_missing(check, last + 1, head->sequence);
    } else if (head->sequence < last) {
        lk_log_check_note(check, head->sequence + 1, "unsigned",
                          "the signed head does not cover the records after %" PRId64,
                          head->sequence);
    } else if (!same_hash(head->hash, check->last.hash)) {
        lk_log_check_note(check, last, "rewritten",
                          "record %" PRId64
                          " is not the one that the dealer signed: the log was rewritten",
                          last);
    }
}

static void check_saved_heads(lk_log_check *check)
{
    for (size_t i = 0; i < check->saved_count; i++) {
        const lk_log_head *saved = &check->saved[i];
        if (!lk_log_check_has_key(check, &saved->dealer)) {
            lk_log_check_note(check, saved->sequence, "dealer_changed",
                              "the dealer's key is %s, but the saved head is signed by %s",
                              lk_paserk_of(lk_log_check_signer(check)).text,
                              lk_paserk_of(&saved->dealer).text);
            return;
        }
        signed_late(check, "a saved head", saved->sequence, &saved->dealer);
    }
    if (check->saved_passed < check->saved_count) {
        const int64_t reached = check->saved[check->saved_count - 1].sequence;
        lk_log_check_note(check, check->last.sequence + 1, "cut",
                          "the log ends at record %" PRId64 ", but the saved head is at %" PRId64
                          ": its tail was cut, or an older backup was restored",
                          check->last.sequence, reached);
    }
}

lk_status lk_log_check_end(lk_log_check *check, const char *token, lk_error *err)
{
    lk_log_head head;
    lk_error reason;
    const lk_status status = lk_log_head_open(&head, token, strlen(token), &reason);
    if (status == LK_OK) {
        check_head(check, &head);
    } else if (status == LK_E_LOG_BROKEN) {
        lk_log_check_note(check, check->last.sequence, "bad_head", "%.200s", reason.message);
    } else {
        return LK_FAIL(err, status, "%s", reason.message);
    }
    pass_saved_heads(check);
    check_saved_heads(check);
    return checked(check, err);
}

lk_status lk_log_check_verdict(const lk_log_check *check, lk_error *err)
{
    if (check->fault_count == 0) {
        return LK_OK;
    }
    const char *detail =
        json_string_value(json_object_get(json_array_get(check->faults, 0), "detail"));
    return LK_FAIL(err, LK_E_LOG_BROKEN, "the audit log does not verify (%zu %s%s)",
                   check->fault_count, check->fault_count == 1 ? "fault: " : "faults; first, ",
                   detail == NULL ? "unknown" : detail);
}

json_t *lk_log_check_json(const lk_log_check *check)
{
    json_t *report = json_object();
    lk_json_set(&report, "verified", json_boolean(check->fault_count == 0));
    lk_json_set(&report, "records", json_integer(check->record_count));
    lk_json_set(&report, "dealer", json_string(lk_paserk_of(lk_log_check_signer(check)).text));
    json_t *old_keys = json_array();
    for (size_t i = 0; i < check->change_count; i++) {
        lk_json_append(&old_keys, json_string(lk_paserk_of(&check->changes[i].old_key).text));
    }
    lk_json_set(&report, "old_keys", old_keys);
    lk_json_set(&report, "fault_count", json_integer((json_int_t)check->fault_count));
    lk_json_set(&report, "faults",
                check->fault_count == 0 ? json_array() : json_incref(check->faults));
    return report;
}

void lk_log_check_free(lk_log_check *check)
{
    json_decref(check->faults);
    lk_free(check->changes);
    *check = (lk_log_check){
        .dealer = check->dealer, .saved = check->saved, .saved_count = check->saved_count};
}
