/* The audit log's records, its signed head, and their verification. All of it is public. */
#ifndef LK_PROTO_LOG_H
#define LK_PROTO_LOG_H

#include "proto/token/paseto.h"

enum {
    LK_LOG_HASH_BYTES = 32,
    LK_LOG_PAGE = 100, /* records in an answer, unless asked otherwise */
    LK_MAX_LOG_PAGE = 1000
};

/* The newest record. An empty log has sequence 0 and a hash of zeros. */
typedef struct {
    int64_t sequence;
    uint8_t hash[LK_LOG_HASH_BYTES];
    int64_t signed_at; /* this and the dealer are set when a token is opened */
    lk_public_key dealer;
} lk_log_head;

/*
 * Hashes every member of a record but "hash", by value, so that no way of writing the JSON matters.
 * LK_E_INPUT if it holds a real number. docs/audit-log.md gives the bytes.
 */
LK_MUST lk_status lk_log_record_hash(uint8_t hash[LK_LOG_HASH_BYTES], json_t *record,
                                     lk_error *err);

/* Appends the token. */
LK_MUST lk_status lk_log_head_sign(lk_buf *token, const lk_log_head *head, const lk_signer *signer,
                                   lk_error *err);

/*
 * Checks the signature with the key that the token names, which the caller must then compare with
 * one that it trusts. LK_E_LOG_BROKEN if it is no such token.
 */
LK_MUST lk_status lk_log_head_open(lk_log_head *head, const char *token, size_t length,
                                   lk_error *err);

/* The head's sequence, hash, time of signing and dealer as a new object, or NULL. */
json_t *lk_log_head_json(const lk_log_head *head);

/* What a record of a key change says, once both signatures are checked. */
typedef struct {
    int64_t sequence; /* of the record, which is the first that the old key may not sign */
    lk_public_key old_key;
    lk_public_key new_key;
} lk_key_change;

/* The details of the record `key.changed` that is to follow `before`, signed by both keys. */
LK_MUST lk_status lk_key_change_sign(json_t **details, const lk_log_head *before,
                                     const lk_signer *old_key, const lk_signer *new_key,
                                     lk_error *err);

/* Reads such a record, and fails unless both keys signed for this very place in the log. */
LK_MUST lk_status lk_key_change_open(lk_key_change *change, json_t *record, lk_error *err);

/*
 * A walk along the whole log. It goes on past a fault, so that an old one hides no new one. Start
 * from zero, with the first three members set.
 */
typedef struct {
    lk_public_key dealer;     /* one of the keys that the log must have had */
    const lk_log_head *saved; /* heads seen earlier, by rising sequence; borrowed */
    size_t saved_count;

    size_t saved_passed;
    int64_t record_count;
    lk_log_head last;
    lk_key_change *changes; /* those passed so far, each from the key that the last one brought */
    size_t change_count;
    size_t fault_count;
    json_t *faults; /* the first few, as {"sequence", "fault", "detail"} */
} lk_log_check;

/* These two fail only for lack of memory or a later format; faults are noted in the check. */
LK_MUST lk_status lk_log_check_record(lk_log_check *check, json_t *record, lk_error *err);

/* `token` is the head as of the same snapshot as the last record. */
LK_MUST lk_status lk_log_check_end(lk_log_check *check, const char *token, lk_error *err);

/* Counts a fault, and keeps it if it is among the first. The text must be UTF-8. */
void lk_log_check_note(lk_log_check *check, int64_t sequence, const char *fault, const char *format,
                       ...) LK_PRINTF(4, 5);

/* After the last record: whether the dealer has or had this key, and the one that it has now. */
bool lk_log_check_has_key(const lk_log_check *check, const lk_public_key *key);
const lk_public_key *lk_log_check_signer(const lk_log_check *check);

/* LK_E_LOG_BROKEN, telling the first fault, if there was any. */
LK_MUST lk_status lk_log_check_verdict(const lk_log_check *check, lk_error *err);

/* {"verified", "records", "dealer", "old_keys", "fault_count", "faults"}, new, or NULL. */
json_t *lk_log_check_json(const lk_log_check *check);

/* Leaves the check ready to start again. */
void lk_log_check_free(lk_log_check *check);

#endif
