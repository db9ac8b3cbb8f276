#include "proto/age/stream.h"

#include <sodium.h>
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/encoding.h"

enum {
    KEY_BYTES = 32,
    PAYLOAD_NONCE_BYTES = 16,
    NONCE_BYTES = crypto_aead_chacha20poly1305_ietf_NPUBBYTES
};

/* All the key material of one header, so that it can live in locked memory. */
typedef struct {
    lk_age_file_key file_key;
    uint8_t mac_key[KEY_BYTES];
    bool opened;
    unsigned kinds;
    struct {
        uint8_t salt[LK_AGE_SALT];
        uint8_t wrapped[LK_AGE_WRAPPED];
        unsigned work;
    } scrypt;
} workspace;

typedef struct {
    const char *text;
    size_t length;
} span;

static void header_mac(uint8_t *mac, workspace *work, const void *header, size_t length)
{
    lk_age_hkdf(work->mac_key, &work->file_key, sizeof work->file_key, "", 0, "header");
    lk_age_hmac(mac, work->mac_key, KEY_BYTES, header, length, "");
}

static void derive_payload_key(lk_age_payload_key *key, const workspace *work, const void *nonce)
{
    lk_age_hkdf(key->bytes, &work->file_key, sizeof work->file_key, nonce, PAYLOAD_NONCE_BYTES,
                "payload");
}

lk_status lk_age_header_write(lk_buf *out, lk_age_payload_key *key, lk_age_wrapper *wrap,
                              const void *context, lk_error *err)
{
    LK_AUTO_FREE workspace *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    const size_t start = out->length;
    randombytes_buf(&work->file_key, sizeof work->file_key);
    lk_buf_add_text(out, LK_AGE_VERSION_LINE);
    LK_TRY(wrap(out, &work->file_key, context, err));
    uint8_t mac[KEY_BYTES];
    uint8_t nonce[PAYLOAD_NONCE_BYTES];
    lk_buf_add_text(out, "---");
    header_mac(mac, work, lk_buf_text(out) + start, out->length - start);
    lk_buf_add_byte(out, ' ');
    lk_base64_add(out, mac, sizeof mac, LK_BASE64_BARE);
    lk_buf_add_byte(out, '\n');
    randombytes_buf(nonce, sizeof nonce);
    lk_buf_add(out, nonce, sizeof nonce);
    derive_payload_key(key, work, nonce);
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
        uint8_t bytes[LK_AGE_BODY_WIDTH];
        if (!take_line(&line, rest) || line.length > LK_AGE_BODY_WIDTH ||
            !lk_base64_exact(bytes, line.length * 3 / 4, line.text, line.length, LK_BASE64_BARE)) {
            return false;
        }
    } while (line.length == LK_AGE_BODY_WIDTH);
    body->length = (size_t)(rest->text - body->text) - 1;
    return true;
}

static lk_status damaged(lk_error *err)
{
    return LK_FAIL(err, LK_E_DECRYPT, "the age header is damaged or cut off");
}

static bool take_type(span *arguments, const char *type)
{
    span rest = *arguments;
    if (!take_prefix(&rest, type) || (rest.length > 0 && !take_prefix(&rest, " "))) {
        return false;
    }
    *arguments = rest;
    return true;
}

static bool decode(uint8_t *bytes, size_t size, span text)
{
    return lk_base64_exact(bytes, size, text.text, text.length, LK_BASE64_BARE);
}

/* Only notes the stanza: the costly work waits until the whole header is known to be sound. */
static bool read_scrypt(workspace *work, span arguments, span body)
{
    const char *space = memchr(arguments.text, ' ', arguments.length);
    if (space == NULL || space[1] == '0') {
        return false;
    }
    unsigned *factor = &work->scrypt.work;
    for (const char *digit = space + 1; digit < arguments.text + arguments.length; digit++) {
        if (*digit < '0' || *digit > '9' || *factor > 99) {
            return false;
        }
        *factor = 10 * *factor + (unsigned)(*digit - '0');
    }
    arguments.length = (size_t)(space - arguments.text);
    return decode(work->scrypt.salt, LK_AGE_SALT, arguments) &&
           decode(work->scrypt.wrapped, LK_AGE_WRAPPED, body);
}

/* A stanza that is for somebody else is no error. */
static lk_status try_stanza(workspace *work, span arguments, span body,
                            const lk_age_identities *identities, lk_error *err)
{
    if (take_type(&arguments, "scrypt")) {
        work->kinds |= LK_FOR_PASSPHRASE;
        return read_scrypt(work, arguments, body) ? LK_OK : damaged(err);
    }
    if (!take_type(&arguments, "X25519")) {
        const bool rsa = take_type(&arguments, "ssh-rsa");
        const bool ssh = rsa || take_type(&arguments, "ssh-ed25519");
        work->kinds |= ssh ? LK_FOR_SSH : LK_FOR_PLUGIN;
        if (ssh && !work->opened && identities->open_ssh != NULL) {
            const lk_ssh_stanza stanza = {rsa, arguments.text, arguments.length, body.text,
                                          body.length};
            work->opened = identities->open_ssh(work->file_key.bytes, &stanza, identities);
        }
        return LK_OK;
    }
    work->kinds |= LK_FOR_X25519;
    uint8_t share[KEY_BYTES];
    uint8_t wrapped[LK_AGE_WRAPPED];
    if (!decode(share, sizeof share, arguments) || !decode(wrapped, sizeof wrapped, body)) {
        return damaged(err);
    }
    for (size_t i = 0; i < identities->count && !work->opened; i++) {
        LK_TRY(lk_age_unwrap_x25519(&work->file_key, &work->opened, share, wrapped,
                                    &identities->items[i], err));
    }
    return LK_OK;
}

static lk_status try_passphrases(workspace *work, const lk_buf *passphrases, lk_error *err)
{
    if (work->scrypt.work > LK_AGE_MOST_WORK) {
        return LK_FAIL(err, LK_E_DECRYPT,
                       "its passphrase has a work factor of %u, and the limit is %d",
                       work->scrypt.work, LK_AGE_MOST_WORK);
    }
    const char *all = lk_buf_text(passphrases);
    for (size_t at = 0; at < passphrases->length && !work->opened; at += strlen(all + at) + 1) {
        const lk_age_passphrase passphrase = {all + at, work->scrypt.work};
        LK_TRY(lk_age_unwrap_scrypt(&work->file_key, &work->opened, work->scrypt.salt,
                                    work->scrypt.wrapped, &passphrase, err));
    }
    return LK_OK;
}

/* Reads up to the payload's nonce, and checks the MAC if a stanza opens. */
static lk_status open_header(workspace *work, span *rest, const lk_age_identities *identities,
                             lk_error *err)
{
    const char *start = rest->text;
    if (!take_prefix(rest, LK_AGE_VERSION_LINE)) {
        return LK_FAIL(err, LK_E_DECRYPT, "not an age v1 file");
    }
    size_t stanzas = 0;
    span line;
    for (span body; take_prefix(rest, "-> "); stanzas++) {
        if (!take_line(&line, rest) || !arguments_are_valid(line) || !take_body(&body, rest)) {
            return damaged(err);
        }
        LK_TRY(try_stanza(work, line, body, identities, err));
    }
    const size_t covered = (size_t)(rest->text - start) + strlen("---");
    const bool passphrase = (work->kinds & LK_FOR_PASSPHRASE) != 0;
    uint8_t stated[KEY_BYTES];
    if (stanzas == 0 || (passphrase && stanzas > 1) || !take_prefix(rest, "--- ") ||
        !take_line(&line, rest) || rest->length < PAYLOAD_NONCE_BYTES ||
        !decode(stated, sizeof stated, line)) {
        return damaged(err);
    }
    if (passphrase) {
        LK_TRY(try_passphrases(work, &identities->passphrases, err));
    }
    uint8_t mac[KEY_BYTES];
    header_mac(mac, work, start, covered);
    if (work->opened && crypto_verify_32(mac, stated) != 0) {
        return LK_FAIL(err, LK_E_DECRYPT, "the age header was altered");
    }
    return LK_OK;
}

lk_status lk_age_header_read(lk_age_payload_key *key, size_t *used, unsigned *kinds,
                             const uint8_t *bytes, size_t length,
                             const lk_age_identities *identities, lk_error *err)
{
    LK_AUTO_FREE workspace *work = lk_alloc_locked(1, sizeof *work);
    if (work == NULL) {
        return LK_NO_MEMORY(err);
    }
    length = length < LK_AGE_MAX_HEADER ? length : LK_AGE_MAX_HEADER;
    span rest = {(const char *)bytes, length};
    LK_TRY(open_header(work, &rest, identities, err));
    if (!work->opened) {
        *kinds = work->kinds;
        return LK_FAIL(err, LK_E_DECRYPT, "it is encrypted %s",
                       *kinds == LK_FOR_PASSPHRASE ? "with a passphrase that was not given"
                                                   : "to another key than the identity given");
    }
    derive_payload_key(key, work, rest.text);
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
