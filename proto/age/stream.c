#include "proto/age/stream.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"

enum {
    KEY_BYTES = 32,
    FILE_KEY_BYTES = 16,
    PAYLOAD_NONCE_BYTES = 16,
    NONCE_BYTES = crypto_aead_chacha20poly1305_ietf_NPUBBYTES,
    BODY_WIDTH = 64
};

static const uint8_t zero_nonce[NONCE_BYTES];

/* All the key material of one header, so that it can live in locked memory. */
typedef struct {
    uint8_t file_key[FILE_KEY_BYTES];
    uint8_t ephemeral[KEY_BYTES];
    uint8_t shared[KEY_BYTES];
    uint8_t derived[KEY_BYTES];
    bool opened;
} workspace;

typedef struct {
    const char *text;
    size_t length;
} span;

static void hmac(uint8_t *out, const void *key, size_t key_length, const void *message,
                 size_t length, const char *suffix)
{
    crypto_auth_hmacsha256_state state;
    crypto_auth_hmacsha256_init(&state, key, key_length);
    crypto_auth_hmacsha256_update(&state, message, length);
    crypto_auth_hmacsha256_update(&state, (const uint8_t *)suffix, strlen(suffix));
    crypto_auth_hmacsha256_final(&state, out);
    sodium_memzero(&state, sizeof state);
}

/* HKDF-SHA-256 with one block of output; libsodium has it only from 1.0.19. */
static void hkdf(uint8_t *out, const uint8_t *key, size_t key_length, const void *salt,
                 size_t salt_length, const char *info)
{
    hmac(out, salt, salt_length, key, key_length, "");
    hmac(out, out, KEY_BYTES, info, strlen(info), "\x01");
}

static void derive_wrap_key(workspace *work, const uint8_t *share, const lk_age_recipient *to)
{
    uint8_t salt[2 * KEY_BYTES];
    memcpy(salt, share, KEY_BYTES);
    memcpy(salt + KEY_BYTES, to->key, KEY_BYTES);
    hkdf(work->derived, work->shared, KEY_BYTES, salt, sizeof salt, "age-encryption.org/v1/X25519");
}

static void header_mac(uint8_t *mac, workspace *work, const void *header, size_t length)
{
    hkdf(work->derived, work->file_key, FILE_KEY_BYTES, "", 0, "header");
    hmac(mac, work->derived, KEY_BYTES, header, length, "");
}

static bool add_stanza(lk_buf *out, workspace *work, const lk_age_recipient *recipient)
{
    uint8_t share[KEY_BYTES];
    uint8_t body[FILE_KEY_BYTES + LK_AGE_TAG];
    crypto_box_keypair(share, work->ephemeral);
    if (crypto_scalarmult(work->shared, work->ephemeral, recipient->key) != 0) {
        return false;
    }
    derive_wrap_key(work, share, recipient);
    crypto_aead_chacha20poly1305_ietf_encrypt(body, NULL, work->file_key, FILE_KEY_BYTES, NULL, 0,
                                              NULL, zero_nonce, work->derived);
    lk_buf_add_text(out, "-> X25519 ");
    lk_base64_add(out, share, sizeof share, LK_BASE64_BARE);
    lk_buf_add_byte(out, '\n');
    lk_base64_add(out, body, sizeof body, LK_BASE64_BARE);
    lk_buf_add_byte(out, '\n');
    return true;
}

lk_status lk_age_header_write(lk_buf *out, lk_age_payload_key *key,
                              const lk_age_recipient *recipients, size_t count, lk_error *err)
{
    LK_AUTO_FREE workspace *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    const size_t start = out->length;
    randombytes_buf(work->file_key, sizeof work->file_key);
    lk_buf_add_text(out, LK_AGE_VERSION_LINE);
    bool usable = count > 0;
    for (size_t i = 0; i < count && usable; i++) {
        usable = add_stanza(out, work, &recipients[i]);
    }
    uint8_t mac[KEY_BYTES];
    uint8_t nonce[PAYLOAD_NONCE_BYTES];
    lk_buf_add_text(out, "---");
    header_mac(mac, work, lk_buf_text(out) + start, out->length - start);
    lk_buf_add_byte(out, ' ');
    lk_base64_add(out, mac, sizeof mac, LK_BASE64_BARE);
    lk_buf_add_byte(out, '\n');
    randombytes_buf(nonce, sizeof nonce);
    lk_buf_add(out, nonce, sizeof nonce);
    hkdf(key->bytes, work->file_key, FILE_KEY_BYTES, nonce, sizeof nonce, "payload");
    if (!usable) {
        lk_buf_truncate(out, start);
        return LK_FAIL(err, LK_E_INPUT, "the recipient is not a usable key; make a new key pair");
    }
    return lk_buf_check(out, err);
}

static bool take_line(span *line, span *rest)
{
    const char *end = rest->length == 0 ? NULL : memchr(rest->text, '\n', rest->length);
    if (end == NULL) {
        return false;
    }
    *line = (span){rest->text, (size_t)(end - rest->text)};
    *rest = (span){end + 1, rest->length - line->length - 1};
    return true;
}

static bool take_prefix(span *text, const char *prefix)
{
    const size_t length = strlen(prefix);
    if (text->length < length || memcmp(text->text, prefix, length) != 0) {
        return false;
    }
    *text = (span){text->text + length, text->length - length};
    return true;
}

/* Visible ASCII words with single spaces between them. */
static bool arguments_are_valid(span arguments)
{
    char previous = ' ';
    for (size_t i = 0; i < arguments.length; i++) {
        const char c = arguments.text[i];
        if (c == ' ' ? previous == ' ' : (uint8_t)c < 0x21 || (uint8_t)c > 0x7E) {
            return false;
        }
        previous = c;
    }
    return previous != ' ';
}

/* Full lines of base64, closed by a shorter one. `body` keeps the line feeds between them. */
static bool take_body(span *body, span *rest)
{
    span line;
    body->text = rest->text;
    do {
        uint8_t bytes[BODY_WIDTH];
        if (!take_line(&line, rest) || line.length > BODY_WIDTH ||
            !lk_base64_exact(bytes, line.length * 3 / 4, line.text, line.length, LK_BASE64_BARE)) {
            return false;
        }
    } while (line.length == BODY_WIDTH);
    body->length = (size_t)(rest->text - body->text) - 1;
    return true;
}

/* False if the stanza is malformed. One that is for somebody else is no error. */
static bool try_stanza(workspace *work, span arguments, span body,
                       const lk_age_identities *identities)
{
    if (!take_prefix(&arguments, "X25519") ||
        (arguments.length > 0 && !take_prefix(&arguments, " "))) {
        return true;
    }
    uint8_t share[KEY_BYTES];
    uint8_t wrapped[FILE_KEY_BYTES + LK_AGE_TAG];
    if (!lk_base64_exact(share, sizeof share, arguments.text, arguments.length, LK_BASE64_BARE) ||
        !lk_base64_exact(wrapped, sizeof wrapped, body.text, body.length, LK_BASE64_BARE)) {
        return false;
    }
    for (size_t i = 0; i < identities->count && !work->opened; i++) {
        if (crypto_scalarmult(work->shared, identities->items[i].secret, share) != 0) {
            return false;
        }
        derive_wrap_key(work, share, &identities->items[i].recipient);
        work->opened = crypto_aead_chacha20poly1305_ietf_decrypt(work->file_key, NULL, NULL,
                                                                 wrapped, sizeof wrapped, NULL, 0,
                                                                 zero_nonce, work->derived) == 0;
    }
    return true;
}

/* Reads up to the payload's nonce. Returns NULL, or why the file does not open. */
static const char *open_header(workspace *work, span *rest, const lk_age_identities *identities)
{
    static const char damaged[] = "the age header is damaged or cut off";
    const char *start = rest->text;
    if (!take_prefix(rest, LK_AGE_VERSION_LINE)) {
        return "not an age v1 file";
    }
    size_t stanzas = 0;
    bool passphrase = false;
    span line;
    for (span body; take_prefix(rest, "-> "); stanzas++) {
        if (!take_line(&line, rest) || !arguments_are_valid(line) || !take_body(&body, rest) ||
            !try_stanza(work, line, body, identities)) {
            return damaged;
        }
        passphrase = passphrase || take_prefix(&line, "scrypt ");
    }
    const size_t covered = (size_t)(rest->text - start) + strlen("---");
    uint8_t stated[KEY_BYTES];
    if (stanzas == 0 || (passphrase && stanzas > 1) || !take_prefix(rest, "--- ") ||
        !take_line(&line, rest) || rest->length < PAYLOAD_NONCE_BYTES ||
        !lk_base64_exact(stated, sizeof stated, line.text, line.length, LK_BASE64_BARE)) {
        return damaged;
    }
    if (!work->opened) {
        return passphrase ? "it is encrypted with a passphrase; decrypt it with `age -d` first"
                          : "it is encrypted to another key than the identity given";
    }
    uint8_t mac[KEY_BYTES];
    header_mac(mac, work, start, covered);
    return crypto_verify_32(mac, stated) == 0 ? NULL : "the age header was altered";
}

lk_status lk_age_header_read(lk_age_payload_key *key, size_t *used, const uint8_t *bytes,
                             size_t length, const lk_age_identities *identities, lk_error *err)
{
    LK_AUTO_FREE workspace *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    length = length < LK_AGE_MAX_HEADER ? length : LK_AGE_MAX_HEADER;
    span rest = {(const char *)bytes, length};
    const char *problem = open_header(work, &rest, identities);
    if (problem != NULL) {
        return LK_FAIL(err, LK_E_DECRYPT, "%s", problem);
    }
    hkdf(key->bytes, work->file_key, FILE_KEY_BYTES, rest.text, PAYLOAD_NONCE_BYTES, "payload");
    *used = length - rest.length + PAYLOAD_NONCE_BYTES;
    return LK_OK;
}

void lk_age_payload_key_free(lk_age_payload_key *key)
{
    sodium_memzero(key, sizeof *key);
}

void lk_age_chunk_nonce(uint8_t nonce[LK_AGE_NONCE], uint64_t index, bool last)
{
    memset(nonce, 0, NONCE_BYTES);
    for (size_t i = 0; i < sizeof index; i++) {
        nonce[NONCE_BYTES - 2 - i] = (uint8_t)(index >> (8 * i));
    }
    nonce[NONCE_BYTES - 1] = last;
}

void lk_age_chunk_seal(uint8_t *sealed, const uint8_t *plain, size_t length, uint64_t index,
                       bool last, const lk_age_payload_key *key)
{
    uint8_t nonce[NONCE_BYTES];
    lk_age_chunk_nonce(nonce, index, last);
    crypto_aead_chacha20poly1305_ietf_encrypt(sealed, NULL, plain, length, NULL, 0, NULL, nonce,
                                              key->bytes);
}

lk_status lk_age_chunk_open(uint8_t *plain, const uint8_t *sealed, size_t length, uint64_t index,
                            bool last, const lk_age_payload_key *key, lk_error *err)
{
    const size_t full = LK_AGE_CHUNK + LK_AGE_TAG;
    const size_t least = !last ? full : index == 0 ? LK_AGE_TAG : LK_AGE_TAG + 1;
    uint8_t nonce[NONCE_BYTES];
    lk_age_chunk_nonce(nonce, index, last);
    if (length < least || length > full ||
        crypto_aead_chacha20poly1305_ietf_decrypt(plain, NULL, NULL, sealed, length, NULL, 0, nonce,
                                                  key->bytes) != 0) {
        return LK_FAIL(err, LK_E_DECRYPT,
                       "the encrypted data was %s in its 64 KiB chunk number %ju",
                       last ? "cut off or altered" : "altered", (uintmax_t)index + 1);
    }
    return LK_OK;
}
