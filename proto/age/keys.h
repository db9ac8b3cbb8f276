/* age X25519 keys and their Bech32 text, and how to tell other keys from them. */
#ifndef LK_PROTO_AGE_KEYS_H
#define LK_PROTO_AGE_KEYS_H

#include "core/base/buffer.h"

typedef struct {
    uint8_t key[32];
} lk_age_recipient;

/* Secret. */
typedef struct {
    uint8_t secret[32];
    lk_age_recipient recipient;
} lk_age_identity;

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
    LK_KEY_OPENPGP,
    LK_KEY_PEM,
    LK_KEY_HEX,
    LK_KEY_BASE64,
    LK_KEY_NONE
} lk_key_kind;

lk_key_kind lk_key_kind_of(const char *word, size_t length);

/* Whether `age` may see this key. Old versions run whatever path a plugin's name spells. */
bool lk_key_is_harmless(const char *word, size_t length);

/* Such as "an SSH key". */
const char *lk_key_kind_words(lk_key_kind kind);

/* Ignores white space around the text. LK_E_INPUT names the cause and does not quote the text. */
LK_MUST lk_status lk_age_recipient_parse(lk_age_recipient *recipient, const char *text,
                                         lk_error *err);

void lk_age_identity_generate(lk_age_identity *identity);

/* Appends a key file that stock age reads: a comment with the recipient, then the identity. */
void lk_age_identity_write(lk_buf *out, const lk_age_identity *identity);

/* Whether the text is exactly one "AGE-SECRET-KEY-1…"; if so, stores it. */
LK_MUST bool lk_age_identity_parse(lk_age_identity *identity, const char *text, size_t length);

/* A stored file, on its way to being decrypted. All borrowed. */
typedef struct {
    const char *name; /* for a prompt, or NULL */
    const void *bytes;
    size_t length;
    bool among_others; /* it may be somebody else's, so ask nothing unless it seems to be ours */
} lk_encrypted;

/* The kinds of stanza in a header, or that the file is no age file but an OpenPGP message. */
enum {
    LK_FOR_X25519 = 1,
    LK_FOR_SSH = 2,
    LK_FOR_PASSPHRASE = 4,
    LK_FOR_PLUGIN = 8, /* any other stanza, post-quantum ones included */
    LK_FOR_OPENPGP = 16
};

/* A key that only `age` can use. Secret. */
typedef struct {
    lk_key_kind kind; /* LK_KEY_SSH, LK_KEY_PLUGIN or LK_KEY_POST_QUANTUM */
    lk_buf text;
    char *path; /* of a file that holds just that text, or NULL */
} lk_foreign_identity;

/* What follows the type of an ssh-ed25519 or ssh-rsa stanza. Borrowed, and not ended by a NUL. */
typedef struct {
    bool rsa;
    const char *arguments;
    size_t arguments_length;
    const char *body; /* lines of base64 */
    size_t body_length;
} lk_ssh_stanza;

/* Secret. Start from {0}. */
typedef struct lk_age_identities {
    size_t count;
    lk_age_identity *items;
    lk_buf passphrases; /* each ends with a NUL */
    size_t foreign_count;
    lk_foreign_identity *foreign;
    /*
     * May be NULL; without it, foreign keys are not read. It gets each binary file that the above
     * did not open, and its LK_FOR_ kinds, and may ask a person or run a program. `err` comes with
     * the reason so far, and stays so if the hook has nothing to try.
     */
    lk_status (*hook)(lk_buf *out, const lk_encrypted *file, unsigned kinds,
                      const struct lk_age_identities *identities, lk_error *err);
    /* May be NULL. For a program with no `age`: true if it has stored the 16 bytes of the key. */
    bool (*open_ssh)(uint8_t *file_key, const lk_ssh_stanza *stanza,
                     const struct lk_age_identities *identities);
    lk_buf *typed;  /* owned; the passphrases that the hook was given, as above */
    bool uninvited; /* for now the hook must neither ask for a passphrase nor run gpg */
    bool keyring;   /* the user asked for gpg, so it is run even where other shares are enough */
} lk_age_identities;

/*
 * Adds the keys of an identity file, in any encoding, and perhaps itself under a passphrase. Lines
 * that hold no key are passed over. LK_E_INPUT, naming the first of them, if no line holds one.
 */
LK_MUST lk_status lk_age_identities_read(lk_age_identities *identities, const void *bytes,
                                         size_t length, lk_error *err);

/* The same for a file that has a name, which a prompt may show. */
LK_MUST lk_status lk_age_identities_read_file(lk_age_identities *identities,
                                              const lk_encrypted *file, lk_error *err);

/* The passphrase is then tried on every share or key file that is under one. */
LK_MUST lk_status lk_age_identities_add_passphrase(lk_age_identities *identities,
                                                   const char *passphrase, lk_error *err);

/* Whether there is any key, native or foreign. `identities` may be NULL. */
bool lk_age_identities_any(const lk_age_identities *identities);

void lk_age_identities_free(lk_age_identities *identities);

#endif
