#include "client/page/keyring.h"

#include <sodium.h>
#include <string.h>

#include "client/page/ssh_ciphers.h"
#include "core/base/memory.h"
#include "proto/age/age.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/text.h"
#include "proto/token/paseto.h"

#define USE_AGE "Open the share with the program `age`, and add the result"

enum {
    KEY_BYTES = 32,
    TAG_BYTES = 4,
    TAG_LETTERS = 6
};

/* A try takes a second or so, and the page reads everything again after each change. */
typedef struct {
    lk_digest file;
    size_t tried; /* bytes of the list of passphrases */
    bool opened;
    lk_buf plain;
} attempt;

struct lk_passphrases {
    lk_buf list; /* each ends with a NUL */
    size_t count;
    attempt *attempts;
    bool wanted;
};

/* Appends the plaintext. LK_E_NOT_FOUND for a wrong passphrase. */
typedef lk_status unlocker(lk_buf *out, const void *locked, const char *passphrase, lk_error *err);

static lk_status unlock(lk_buf *out, lk_passphrases *known, lk_digest file, unlocker *try_one,
                        const void *locked, lk_error *err)
{
    size_t index = 0;
    while (index < known->count && !lk_digest_equal(&known->attempts[index].file, &file)) {
        index++;
    }
    if (index == known->count) {
        LK_TRY(LK_GROW(known->attempts, index + 1, err));
        known->attempts[known->count++].file = file;
    }
    attempt *past = &known->attempts[index];
    while (!past->opened && past->tried < known->list.length) {
        const char *passphrase = lk_buf_text(&known->list) + past->tried;
        const lk_status status = try_one(&past->plain, locked, passphrase, err);
        LK_TRY(status == LK_E_NOT_FOUND ? LK_OK : status);
        past->opened = status == LK_OK;
        past->tried += strlen(passphrase) + 1;
    }
    if (!past->opened) {
        known->wanted = true;
        return LK_FAIL(err, LK_E_DECRYPT, "it is locked with a passphrase%s",
                       past->tried == 0 ? ". Type that below"
                                        : ", and none that you typed opens it. Try again below");
    }
    lk_buf_add(out, past->plain.data, past->plain.length);
    return lk_buf_check(out, err);
}

static lk_status unlock_age(lk_buf *out, const void *file, const char *passphrase, lk_error *err)
{
    LK_AUTO(lk_age_identities) one = {0};
    LK_TRY(lk_age_identities_add_passphrase(&one, passphrase, err));
    unsigned shut = 0;
    const lk_status status = lk_age_open_natively(out, file, &shut, &one, err);
    return shut != 0 ? LK_E_NOT_FOUND : status;
}

static lk_status unlock_ssh(lk_buf *out, const void *locked, const char *passphrase, lk_error *err)
{
    const lk_ssh_private *key = locked;
    lk_buf_add(out, key->body.bytes, key->body.length);
    LK_TRY(lk_buf_check(out, err));
    if (lk_ssh_decrypt(out->data, key, passphrase) &&
        lk_ssh_body_is_clear(out->data, out->length)) {
        return LK_OK;
    }
    lk_buf_free(out);
    return LK_E_NOT_FOUND;
}

static lk_status open_otherwise(lk_buf *out, const lk_encrypted *file, unsigned kinds,
                                const lk_age_identities *identities, lk_error *err)
{
    const lk_keyring *ring = (const lk_keyring *)identities;
    if (kinds == LK_FOR_PASSPHRASE && !file->among_others) {
        const lk_digest digest = lk_digest_of(file->bytes, file->length);
        return unlock(out, ring->passphrases, digest, unlock_age, file, err);
    }
    if (kinds == LK_FOR_OPENPGP) {
        return LK_FAIL(err, LK_E_DECRYPT,
                       "it is locked with PGP, which this page cannot open. Its holder can open it "
                       "with GnuPG or Kleopatra. Then add the result");
    }
    if (kinds == LK_FOR_PLUGIN) {
        return LK_FAIL(err, LK_E_DECRYPT,
                       "it is locked with a hardware key or a post-quantum key. " USE_AGE);
    }
    return LK_FAIL(err, LK_E_DECRYPT,
                   "it is locked, and no key here opens it. Add its holder's key file");
}

/* A PEM file does not spell the public key, so it is tried on every RSA stanza. */
static bool may_be_for(const lk_ssh_stanza *stanza, const lk_ssh_private *key)
{
    if (stanza->rsa != (key->der || key->modulus.length > 0)) {
        return false;
    }
    uint8_t tag[TAG_BYTES];
    uint8_t digest[crypto_hash_sha256_BYTES];
    crypto_hash_sha256(digest, (const uint8_t *)lk_buf_text(&key->blob), key->blob.length);
    return stanza->arguments_length >= TAG_LETTERS &&
           lk_base64_exact(tag, sizeof tag, stanza->arguments, TAG_LETTERS, LK_BASE64_BARE) &&
           (key->der || memcmp(tag, digest, sizeof tag) == 0);
}

static bool opens(lk_age_file_key *file_key, const lk_ssh_stanza *stanza, const lk_ssh_private *key)
{
    LK_AUTO(lk_buf) letters = {0};
    LK_AUTO(lk_buf) body = {0};
    for (size_t i = 0; i < stanza->body_length; i++) {
        lk_buf_add(&letters, &stanza->body[i], stanza->body[i] != '\n');
    }
    if (lk_base64_decode(&body, lk_buf_text(&letters), letters.length, LK_BASE64_BARE, NULL) !=
        LK_OK) {
        return false;
    }
    if (stanza->rsa) {
        return lk_ssh_rsa_open(file_key, &body, key, "age-encryption.org/v1/ssh-rsa");
    }
    uint8_t share[KEY_BYTES];
    bool opened = false;
    return body.length == LK_AGE_WRAPPED && stanza->arguments_length > TAG_LETTERS &&
           lk_base64_exact(share, sizeof share, stanza->arguments + TAG_LETTERS + 1,
                           stanza->arguments_length - TAG_LETTERS - 1, LK_BASE64_BARE) &&
           lk_age_unwrap_ed25519(file_key, &opened, share, body.data, &key->montgomery, &key->blob,
                                 NULL) == LK_OK &&
           opened;
}

static bool open_ssh(uint8_t *file_key, const lk_ssh_stanza *stanza,
                     const lk_age_identities *identities)
{
    const lk_keyring *ring = (const lk_keyring *)identities;
    for (size_t i = 0; i < ring->ssh_count; i++) {
        if (may_be_for(stanza, &ring->ssh[i]) &&
            opens((lk_age_file_key *)file_key, stanza, &ring->ssh[i])) {
            return true;
        }
    }
    return false;
}

lk_status lk_keyring_reset(lk_keyring *ring, lk_error *err)
{
    while (ring->ssh_count > 0) {
        lk_ssh_private_free(&ring->ssh[--ring->ssh_count]);
    }
    lk_age_identities_free(&ring->identities);
    ring->identities = (lk_age_identities){.hook = open_otherwise, .open_ssh = open_ssh};
    if (ring->passphrases == NULL) {
        LK_TRY(LK_NEW(ring->passphrases, 1, err));
    }
    ring->passphrases->wanted = false;
    return LK_OK;
}

static lk_status add_ssh(lk_keyring *ring, const char *text, lk_error *err)
{
    LK_AUTO(lk_ssh_private) key = {0};
    LK_TRY(lk_ssh_private_read(&key, text, err));
    if (key.rounds > 0) {
        LK_AUTO(lk_buf) body = {0};
        const lk_digest digest = lk_digest_of(key.file.data, key.file.length);
        LK_TRY(unlock(&body, ring->passphrases, digest, unlock_ssh, &key, err));
        memcpy(key.file.data + (key.body.bytes - key.file.data), body.data, key.body.length);
    }
    if (key.der && !lk_ssh_der_is_usable(&key)) {
        return LK_FAIL(err, LK_E_INPUT, "this page cannot use that kind of key. " USE_AGE);
    }
    LK_TRY(key.der ? LK_OK : lk_ssh_private_finish(&key, err));
    LK_TRY(LK_GROW(ring->ssh, ring->ssh_count + 1, err));
    ring->ssh[ring->ssh_count++] = LK_TAKE(key);
    return LK_OK;
}

/* Why a text that was meant as a key gave none. */
static lk_status blame(const char *start, lk_error *err)
{
    static const char *const causes[][2] = {
        {"AGE-SECRET-KEY-1", "this key was mistyped or cut off. Compare it with the original"},
        {"PGP PRIVATE KEY", "this is a PGP key, which this page cannot use. Open the share with "
                            "GnuPG or Kleopatra, and add the result"},
        {"PuTTY-User-Key", "this is a PuTTY key. In PuTTYgen, choose Conversions and Export "
                           "OpenSSH key, and add that file"},
        {"PRIVATE KEY-", "this key is cut off, or of a kind that this page cannot use"},
    };
    for (size_t i = 0; i < LK_COUNT(causes); i++) {
        if (strstr(start, causes[i][0]) != NULL) {
            return LK_FAIL(err, LK_E_INPUT, "%s", causes[i][1]);
        }
    }
    if (strncmp(start, "ssh-", strlen("ssh-")) == 0 ||
        strncmp(start, "age1", strlen("age1")) == 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "this is the public half of a key. Add the private half, which is usually "
                       "the file of the same name without .pub");
    }
    return LK_E_NOT_FOUND;
}

/* Keys in the clear come first, because one message may hold a key and the share that it opens. */
static lk_status read_keys(lk_age_identities *identities, bool *unlocked, const lk_buf *bytes,
                           lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    bool locked = lk_age_is_binary(bytes->data, bytes->length);
    LK_TRY(lk_text_decode(&text, lk_buf_text(bytes), locked ? 0 : bytes->length,
                          LK_TEXT_TYPED | LK_TEXT_LOSSY, err));
    for (char *at = (char *)text.data; at != NULL && (at = strstr(at, "ENCRYPTED")) != NULL;) {
        *at = 'e';
        locked = true;
    }
    lk_status status = lk_age_identities_read(identities, lk_buf_text(&text), text.length, err);
    if (status == LK_E_INPUT && locked) {
        status = lk_age_identities_read(identities, bytes->data, bytes->length, err);
        *unlocked = status == LK_OK;
    }
    return status == LK_OK || status == LK_E_MEMORY ? status : blame(lk_buf_text(&text), err);
}

lk_status lk_keyring_add(lk_keyring *ring, bool *unlocked, const lk_buf *bytes, lk_error *err)
{
    lk_age_identities *identities = &ring->identities;
    const size_t first = identities->foreign_count;
    *unlocked = false;
    LK_TRY(read_keys(identities, unlocked, bytes, err));
    lk_status worst = LK_OK;
    for (size_t i = first; i < identities->foreign_count; i++) {
        const lk_foreign_identity *added = &identities->foreign[i];
        const lk_status each =
            added->kind == LK_KEY_SSH
                ? add_ssh(ring, lk_buf_text(&added->text), err)
                : LK_FAIL(err, LK_E_INPUT,
                          "this page cannot use a hardware key or a post-quantum key. " USE_AGE);
        worst = each == LK_OK ? worst : each;
    }
    return worst;
}

lk_status lk_keyring_add_passphrase(lk_keyring *ring, const char *passphrase, lk_error *err)
{
    lk_buf_add(&ring->passphrases->list, passphrase, strlen(passphrase) + 1);
    return lk_buf_check(&ring->passphrases->list, err);
}

bool lk_keyring_wants_passphrase(const lk_keyring *ring)
{
    return ring->passphrases->wanted;
}
