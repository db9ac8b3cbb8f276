/* The stanzas of an age header. Each wraps the file key for one recipient. */
#ifndef LK_PROTO_AGE_STANZA_H
#define LK_PROTO_AGE_STANZA_H

#include "proto/age/ssh.h"

enum {
    LK_AGE_BODY_WIDTH = 64,
    LK_AGE_WRAPPED = 32, /* bytes of a stanza's body, but for RSA */
    LK_AGE_SALT = 16,
    LK_AGE_WORK = 18,     /* scrypt's work factor, as age writes it: 256 MiB */
    LK_AGE_MOST_WORK = 22 /* and the most that it reads: 4 GiB */
};

/* Secret. */
typedef struct {
    uint8_t bytes[16];
} lk_age_file_key;

/* HMAC-SHA-256 of the message and then the suffix; and HKDF-SHA-256. Both write 32 bytes. */
void lk_age_hmac(uint8_t *out, const void *key, size_t key_length, const void *message,
                 size_t length, const char *suffix);
void lk_age_hkdf(uint8_t *out, const void *key, size_t key_length, const void *salt,
                 size_t salt_length, const char *info);

/* Appends the stanzas of a header. */
typedef lk_status lk_age_wrapper(lk_buf *out, const lk_age_file_key *file_key, const void *context,
                                 lk_error *err);

/* RSAES-OAEP, with SHA-256 as the hash and in MGF1. Writes as many bytes as the modulus has. */
typedef lk_status lk_rsa_encrypt(uint8_t *out, const lk_age_file_key *file_key,
                                 const lk_ssh_key *key, const char *label, lk_error *err);

/* Two wrappers, whose contexts are an lk_age_recipient and an lk_age_passphrase. */
LK_MUST lk_age_wrapper lk_age_wrap_x25519;
LK_MUST lk_age_wrapper lk_age_wrap_scrypt;

/* `rsa` may be NULL, and an RSA key then fails. */
LK_MUST lk_status lk_age_wrap_ssh(lk_buf *out, const lk_age_file_key *file_key,
                                  const lk_ssh_key *key, lk_rsa_encrypt *rsa, lk_error *err);

typedef struct {
    const char *text; /* secret */
    unsigned work;
} lk_age_passphrase;

/* A stanza that is for somebody else is no error: these set `*opened` only on success. */
LK_MUST lk_status lk_age_unwrap_x25519(lk_age_file_key *file_key, bool *opened,
                                       const uint8_t *share, const uint8_t *wrapped,
                                       const lk_age_identity *identity, lk_error *err);
/* `identity` is the SSH key on the Montgomery curve, and `blob` its public half as SSH spells it.
 */
LK_MUST lk_status lk_age_unwrap_ed25519(lk_age_file_key *file_key, bool *opened,
                                        const uint8_t *share, const uint8_t *wrapped,
                                        const lk_age_identity *identity, const lk_buf *blob,
                                        lk_error *err);
LK_MUST lk_status lk_age_unwrap_scrypt(lk_age_file_key *file_key, bool *opened, const uint8_t *salt,
                                       const uint8_t *wrapped, const lk_age_passphrase *passphrase,
                                       lk_error *err);

#endif
