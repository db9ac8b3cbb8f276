/* age X25519 keys and their Bech32 text. */
#ifndef LK_PROTO_AGE_KEYS_H
#define LK_PROTO_AGE_KEYS_H

#include "core/base/buffer.h"

enum {
    LK_AGE_MAX_IDENTITIES = 1024
};

typedef struct {
    uint8_t key[32];
} lk_age_recipient;

/* Secret. */
typedef struct {
    uint8_t secret[32];
    lk_age_recipient recipient;
} lk_age_identity;

/* Secret. Start from {0}. */
typedef struct {
    size_t count;
    lk_age_identity *items;
} lk_age_identities;

typedef struct {
    char text[63];
} lk_age_address;

/* "age1…". */
lk_age_address lk_age_recipient_text(const lk_age_recipient *recipient);

/* What a word that was given as a key seems to be. */
typedef enum {
    LK_KEY_AGE, /* X25519, though perhaps mistyped or cut */
    LK_KEY_PRIVATE,
    LK_KEY_POST_QUANTUM,
    LK_KEY_PLUGIN,
    LK_KEY_SSH,
    LK_KEY_PEM,
    LK_KEY_HEX,
    LK_KEY_BASE64,
    LK_KEY_NONE
} lk_key_kind;

lk_key_kind lk_key_kind_of(const char *word, size_t length);

/* Ignores white space around the text. LK_E_INPUT names the cause and does not quote the text. */
LK_MUST lk_status lk_age_recipient_parse(lk_age_recipient *recipient, const char *text,
                                         lk_error *err);

void lk_age_identity_generate(lk_age_identity *identity);

/* Appends a key file that stock age reads: a comment with the recipient, then the identity. */
void lk_age_identity_write(lk_buf *out, const lk_age_identity *identity);

/*
 * Adds the keys of an identity file, in any encoding: one a line, with blank lines and `#`
 * comments. LK_E_INPUT if a line is anything else, or if there is no key.
 */
LK_MUST lk_status lk_age_identities_read(lk_age_identities *identities, const void *bytes,
                                         size_t length, lk_error *err);
void lk_age_identities_free(lk_age_identities *identities);

#endif
