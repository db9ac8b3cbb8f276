/* Holders' public keys, of every kind, and sealed delivery to them. Nothing here is secret. */
#ifndef LK_PROTO_AGE_RECIPIENTS_H
#define LK_PROTO_AGE_RECIPIENTS_H

#include "core/policy/name.h"
#include "proto/age/stanza.h"
#include "proto/json/json.h"

enum {
    LK_MAX_HOLDER_KEYS = 20 /* so many of the longest RSA stanzas still fit in a header */
};

typedef struct {
    lk_name holder;
    lk_key_kind kind;
    char *text; /* one spelling for each key: "age1…", "ssh-rsa BASE64" or "openpgp BASE64" */
} lk_recipient;

/* Some of one holder's keys, borrowed. */
typedef struct {
    size_t count;
    const lk_recipient *items[LK_MAX_HOLDER_KEYS];
} lk_key_choice;

/* Appends an armored file from another program. The keys are all OpenPGP's, or none is. */
typedef lk_status lk_program_encrypt(lk_buf *out, const void *plain, size_t length,
                                     const lk_key_choice *keys, lk_error *err);

/* Start from {0}. A holder has one item for each of their keys. */
typedef struct {
    size_t count;
    lk_recipient *items;
    lk_rsa_encrypt *rsa;         /* without it, encrypting to ssh-rsa fails; see host/rsa.h */
    lk_program_encrypt *program; /* without it, a key that needs `age` or `gpg` is not added */
} lk_recipients;

/*
 * Adds one key, and passes over one that the holder has already. An SSH key's comment is dropped.
 * LK_E_POLICY or LK_E_INPUT names the cause.
 */
LK_MUST lk_status lk_recipients_add(lk_recipients *recipients, const char *holder, const char *key,
                                    lk_error *err);

bool lk_recipients_has(const lk_recipients *recipients, const char *holder);

/* Whether any of the holder's keys needs `age` or `gpg`. */
bool lk_recipients_need_program(const lk_recipients *recipients, const char *holder);

/* What follows ".share" in the holder's file name: ".age", ".asc" for OpenPGP alone, or "". */
const char *lk_recipients_suffix(const lk_recipients *recipients, const char *holder);

/*
 * Appends text that any one of the holder's keys opens: an armored age file, an armored OpenPGP
 * message, or both in that order. lk_age_open reads each.
 */
LK_MUST lk_status lk_recipients_encrypt(lk_buf *out, const void *plain, size_t length,
                                        const lk_recipients *recipients, const char *holder,
                                        lk_error *err);

/* For one X25519 or SSH key by itself: appends its one spelling, or an armored file for it. */
LK_MUST lk_status lk_native_key_spell(lk_buf *out, const char *key, lk_error *err);
LK_MUST lk_status lk_native_key_encrypt(lk_buf *out, const lk_buf *plain, const char *key,
                                        lk_rsa_encrypt *rsa, lk_error *err);

/* Whether the text starts as an SSH public key does. */
bool lk_is_ssh_key(const char *text);

/* {"ann": "age1…", "bob": ["ssh-ed25519 …", "age1…"]}, or NULL when out of memory. */
json_t *lk_recipients_json(const lk_recipients *recipients);
LK_MUST lk_status lk_recipients_from_json(lk_recipients *recipients, json_t *object, lk_error *err);

/* Key number `index` of one member of that object, or NULL past the last. */
const char *lk_recipients_json_key(const json_t *member, size_t index);

/* Whether that member has this key. */
bool lk_recipients_json_has(const json_t *member, const char *key);

void lk_recipients_free(lk_recipients *recipients);

#endif
