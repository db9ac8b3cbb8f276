#include "proto/age/stanza.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"

#define LABEL(type) "age-encryption.org/v1/" type

enum {
    KEY_BYTES = 32,
    SSH_TAG_BYTES = 4
};

static const uint8_t zero_nonce[crypto_aead_chacha20poly1305_ietf_NPUBBYTES];

/* The key material of one stanza, so that it can live in locked memory. */
typedef struct {
    uint8_t ephemeral[KEY_BYTES];
    uint8_t shared[KEY_BYTES];
    uint8_t derived[KEY_BYTES];
} workspace;

static lk_status new_workspace(workspace **work, lk_error *err)
{
    *work = lk_alloc_locked(1, sizeof **work);
    return *work == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_age_hmac(uint8_t *out, const void *key, size_t key_length, const void *message,
                 size_t length, const char *suffix)
{
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, key, key_length);
    crypto_auth_hmacsha256_update(&state, message, length);
    crypto_auth_hmacsha256_update(&state, (const uint8_t *)suffix, strlen(suffix));
    crypto_auth_hmacsha256_final(&state, out);
    sodium_memzero(&state, sizeof state);
}

/* libsodium has HKDF only from 1.0.19. */
void lk_age_hkdf(uint8_t *out, const void *key, size_t key_length, const void *salt,
                 size_t salt_length, const char *info)
{
    lk_age_hmac(out, salt, salt_length, key, key_length, "");
    lk_age_hmac(out, out, KEY_BYTES, info, strlen(info), "\x01");
}

static void derive_from_shared(workspace *work, const uint8_t *share, const lk_age_recipient *to,
                               const char *label)
{
    uint8_t salt[2 * KEY_BYTES];
    memcpy(salt, share, KEY_BYTES);
    memcpy(salt + KEY_BYTES, to->key, KEY_BYTES);
    lk_age_hkdf(work->derived, work->shared, KEY_BYTES, salt, sizeof salt, label);
}

static lk_status derive_from_passphrase(workspace *work, const uint8_t *salt,
                                        const lk_age_passphrase *passphrase, lk_error *err)
{
    uint8_t labelled[sizeof LABEL("scrypt") - 1 + LK_AGE_SALT] = LABEL("scrypt");
    memcpy(labelled + sizeof labelled - LK_AGE_SALT, salt, LK_AGE_SALT);
    if (crypto_pwhash_scryptsalsa208sha256_ll(
            (const uint8_t *)passphrase->text, strlen(passphrase->text), labelled, sizeof labelled,
            UINT64_C(1) << passphrase->work, 8, 1, work->derived, KEY_BYTES) != 0) {
        return LK_FAIL(err, LK_E_DECRYPT,
                       "the passphrase takes %u MiB of memory to use, and there is not so much",
                       (1U << passphrase->work) / 1024);
    }
    return LK_OK;
}

/* Ends the line of arguments, and adds full lines of base64 and a shorter one. */
static void add_body(lk_buf *out, const uint8_t *body, size_t length)
{
    const size_t full = LK_AGE_BODY_WIDTH / 4 * 3;
    for (size_t at = 0; at <= length; at += full) {
        lk_buf_add_byte(out, '\n');
        lk_base64_add(out, body + at, length - at < full ? length - at : full, LK_BASE64_BARE);
    }
    lk_buf_add_byte(out, '\n');
}

static void add_wrapped(lk_buf *out, const lk_age_file_key *file_key, const workspace *work)
{
    uint8_t body[LK_AGE_WRAPPED];
    crypto_aead_chacha20poly1305_ietf_encrypt(body, NULL, file_key->bytes, sizeof file_key->bytes,
                                              NULL, 0, NULL, zero_nonce, work->derived);
    add_body(out, body, sizeof body);
}

static bool unwrap(lk_age_file_key *file_key, const uint8_t *wrapped, const workspace *work)
{
    return crypto_aead_chacha20poly1305_ietf_decrypt(file_key->bytes, NULL, NULL, wrapped,
                                                     LK_AGE_WRAPPED, NULL, 0, zero_nonce,
                                                     work->derived) == 0;
}

/* Adds the last argument and the body. `tweak` is NULL but for an SSH key. */
static lk_status add_exchange(lk_buf *out, const lk_age_file_key *file_key,
                              const lk_age_recipient *to, const uint8_t *tweak, const char *label,
                              lk_error *err)
{
    LK_AUTO_FREE workspace *work = NULL;
    LK_TRY(new_workspace(&work, err));
    uint8_t share[KEY_BYTES];
    crypto_box_keypair(share, work->ephemeral);
    if (crypto_scalarmult(tweak == NULL ? work->shared : work->derived, work->ephemeral, to->key) !=
            0 ||
        (tweak != NULL && crypto_scalarmult(work->shared, tweak, work->derived) != 0)) {
        return LK_FAIL(err, LK_E_INPUT, "the recipient is not a usable key; make a new key pair");
    }
    derive_from_shared(work, share, to, label);
    lk_buf_add_byte(out, ' ');
    lk_base64_add(out, share, sizeof share, LK_BASE64_BARE);
    add_wrapped(out, file_key, work);
    return LK_OK;
}

lk_status lk_age_wrap_x25519(lk_buf *out, const lk_age_file_key *file_key, const void *context,
                             lk_error *err)
{
    lk_buf_add_text(out, "-> X25519");
    return add_exchange(out, file_key, context, NULL, LABEL("X25519"), err);
}

lk_status lk_age_wrap_ssh(lk_buf *out, const lk_age_file_key *file_key, const lk_ssh_key *key,
                          lk_rsa_encrypt *rsa, lk_error *err)
{
    uint8_t digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(digest, key->blob.data, key->blob.length);
    lk_buf_printf(out, "-> %s ", key->type);
    lk_base64_add(out, digest, SSH_TAG_BYTES, LK_BASE64_BARE);
    if (key->modulus.length == 0) {
        uint8_t tweak[KEY_BYTES];
        lk_age_hkdf(tweak, "", 0, key->blob.data, key->blob.length, LABEL("ssh-ed25519"));
        return add_exchange(out, file_key, &key->montgomery, tweak, LABEL("ssh-ed25519"), err);
    }
    if (rsa == NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "this program has no RSA. Give an ssh-ed25519 or age X25519 key");
    }
    LK_AUTO_FREE uint8_t *body = NULL;
    LK_TRY(LK_NEW(body, key->modulus.length, err));
    LK_TRY(rsa(body, file_key, key, LABEL("ssh-rsa"), err));
    add_body(out, body, key->modulus.length);
    return LK_OK;
}

lk_status lk_age_wrap_scrypt(lk_buf *out, const lk_age_file_key *file_key, const void *context,
                             lk_error *err)
{
    const lk_age_passphrase *passphrase = context;
    LK_AUTO_FREE workspace *work = NULL;
    LK_TRY(new_workspace(&work, err));
    uint8_t salt[LK_AGE_SALT];
    randombytes_buf(salt, sizeof salt);
    LK_TRY(derive_from_passphrase(work, salt, passphrase, err));
    lk_buf_add_text(out, "-> scrypt ");
    lk_base64_add(out, salt, sizeof salt, LK_BASE64_BARE);
    lk_buf_printf(out, " %u", passphrase->work);
    add_wrapped(out, file_key, work);
    return LK_OK;
}

lk_status lk_age_unwrap_x25519(lk_age_file_key *file_key, bool *opened, const uint8_t *share,
                               const uint8_t *wrapped, const lk_age_identity *identity,
                               lk_error *err)
{
    LK_AUTO_FREE workspace *work = NULL;
    LK_TRY(new_workspace(&work, err));
    if (crypto_scalarmult(work->shared, identity->secret, share) != 0) {
        return LK_FAIL(err, LK_E_DECRYPT, "the age header is damaged or cut off");
    }
    derive_from_shared(work, share, &identity->recipient, LABEL("X25519"));
    *opened = unwrap(file_key, wrapped, work);
    return LK_OK;
}

lk_status lk_age_unwrap_ed25519(lk_age_file_key *file_key, bool *opened, const uint8_t *share,
                                const uint8_t *wrapped, const lk_age_identity *identity,
                                const lk_buf *blob, lk_error *err)
{
    LK_AUTO_FREE workspace *work = NULL;
    LK_TRY(new_workspace(&work, err));
    uint8_t tweak[KEY_BYTES];
    lk_age_hkdf(tweak, "", 0, blob->data, blob->length, LABEL("ssh-ed25519"));
    if (crypto_scalarmult(work->derived, identity->secret, share) != 0 ||
        crypto_scalarmult(work->shared, tweak, work->derived) != 0) {
        return LK_FAIL(err, LK_E_DECRYPT, "the age header is damaged or cut off");
    }
    derive_from_shared(work, share, &identity->recipient, LABEL("ssh-ed25519"));
    *opened = unwrap(file_key, wrapped, work);
    return LK_OK;
}

lk_status lk_age_unwrap_scrypt(lk_age_file_key *file_key, bool *opened, const uint8_t *salt,
                               const uint8_t *wrapped, const lk_age_passphrase *passphrase,
                               lk_error *err)
{
    LK_AUTO_FREE workspace *work = NULL;
    LK_TRY(new_workspace(&work, err));
    LK_TRY(derive_from_passphrase(work, salt, passphrase, err));
    *opened = unwrap(file_key, wrapped, work);
    return LK_OK;
}
