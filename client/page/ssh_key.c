/* The layout is that of PROTOCOL.key in OpenSSH. */
#include "client/page/ssh_key.h"

#include <sodium.h>
#include <string.h>

#include "proto/text/encoding.h"

#define REWRITE "Run `ssh-keygen -p -f` on a copy of it, and add that copy"

enum {
    WORD = 4,
    CHECK_BYTES = 2 * WORD,
    CIPHER_BLOCK = 16
};

static lk_status damaged(lk_error *err)
{
    return LK_FAIL(err, LK_E_INPUT, "this SSH key is cut off or damaged. Add another copy of it");
}

static bool is(lk_ssh_number string, const char *text)
{
    return string.length == strlen(text) && memcmp(string.bytes, text, string.length) == 0;
}

static bool take_bytes(lk_ssh_number *rest, const void *bytes, size_t length)
{
    if (rest->length < length || memcmp(rest->bytes, bytes, length) != 0) {
        return false;
    }
    *rest = (lk_ssh_number){rest->bytes + length, rest->length - length};
    return true;
}

static bool take_number(lk_ssh_number *number, lk_ssh_number *rest)
{
    if (!lk_ssh_take_string(number, rest)) {
        return false;
    }
    while (number->length > 0 && number->bytes[0] == 0) {
        *number = (lk_ssh_number){number->bytes + 1, number->length - 1};
    }
    return number->length > 0;
}

static lk_status dearmor(lk_buf *file, const char *text, lk_error *err)
{
    const char *start = strstr(text, "KEY-----");
    const char *end = start == NULL ? NULL : strstr(start + strlen("KEY-----"), "-----END");
    if (end == NULL) {
        return damaged(err);
    }
    LK_AUTO(lk_buf) base64 = {0};
    for (const char *c = start + strlen("KEY-----"); c < end; c++) {
        lk_buf_add(&base64, c, strchr(" \t\r\n>", *c) == NULL);
    }
    LK_TRY(lk_buf_check(&base64, err));
    const lk_status status =
        lk_base64_decode(file, lk_buf_text(&base64), base64.length, LK_BASE64, err);
    return status == LK_E_INPUT || (status == LK_OK && file->length == 0) ? damaged(err) : status;
}

static lk_status read_lock(lk_ssh_private *key, lk_ssh_number options, lk_error *err)
{
    if (!lk_ssh_take_string(&key->salt, &options) || options.length != WORD ||
        key->body.length % CIPHER_BLOCK != 0) {
        return damaged(err);
    }
    for (size_t i = 0; i < WORD; i++) {
        key->rounds = key->rounds << 8 | options.bytes[i];
    }
    if (key->rounds > LK_MOST_SSH_ROUNDS) {
        return LK_FAIL(err, LK_E_INPUT, "this SSH key takes too long to unlock here. " REWRITE);
    }
    return key->rounds == 0 ? damaged(err) : LK_OK;
}

lk_status lk_ssh_private_read(lk_ssh_private *key, const char *text, lk_error *err)
{
    static const char magic[] = "openssh-key-v1";
    static const char other_lock[] =
        "this SSH key is locked in a way that this page lacks. " REWRITE;
    if (strstr(text, "Proc-Type:") != NULL) {
        return LK_FAIL(err, LK_E_INPUT, "%s", other_lock);
    }
    LK_TRY(dearmor(&key->file, text, err));
    key->der = strstr(text, "BEGIN OPENSSH") == NULL;
    if (key->der) {
        return LK_OK;
    }
    lk_ssh_number rest = {key->file.data, key->file.length};
    lk_ssh_number cipher, derivation, options, blob; /* NOLINT(readability-isolate-declaration) */
    if (!take_bytes(&rest, magic, sizeof magic) || !lk_ssh_take_string(&cipher, &rest) ||
        !lk_ssh_take_string(&derivation, &rest) || !lk_ssh_take_string(&options, &rest) ||
        !take_bytes(&rest, "\0\0\0\1", WORD) || !lk_ssh_take_string(&blob, &rest) ||
        !lk_ssh_take_string(&key->body, &rest)) {
        return damaged(err);
    }
    lk_buf_add(&key->blob, blob.bytes, blob.length);
    LK_TRY(lk_buf_check(&key->blob, err));
    lk_ssh_number type;
    if (!lk_ssh_take_string(&type, &blob) || (!is(type, "ssh-rsa") && !is(type, "ssh-ed25519"))) {
        return LK_FAIL(err, LK_E_INPUT,
                       "this kind of SSH key can only sign, so no share is locked with it. Look "
                       "for a file named id_ed25519 or id_rsa");
    }
    if (is(cipher, "none")) {
        return LK_OK;
    }
    if (!is(cipher, "aes256-ctr") || !is(derivation, "bcrypt")) {
        return LK_FAIL(err, LK_E_INPUT, "%s", other_lock);
    }
    return read_lock(key, options, err);
}

bool lk_ssh_body_is_clear(const uint8_t *body, size_t length)
{
    return length >= CHECK_BYTES && memcmp(body, body + WORD, WORD) == 0;
}

static bool read_ed25519(lk_age_identity *identity, lk_ssh_number rest)
{
    lk_ssh_number public_half;
    lk_ssh_number both;
    return lk_ssh_take_string(&public_half, &rest) && lk_ssh_take_string(&both, &rest) &&
           both.length == crypto_sign_SECRETKEYBYTES &&
           crypto_sign_ed25519_sk_to_curve25519(identity->secret, both.bytes) == 0 &&
           crypto_scalarmult_base(identity->recipient.key, identity->secret) == 0;
}

lk_status lk_ssh_private_finish(lk_ssh_private *key, lk_error *err)
{
    if (!lk_ssh_body_is_clear(key->body.bytes, key->body.length)) {
        return damaged(err);
    }
    lk_ssh_number rest = {key->body.bytes + CHECK_BYTES, key->body.length - CHECK_BYTES};
    lk_ssh_number field;
    if (!lk_ssh_take_string(&field, &rest)) {
        return damaged(err);
    }
    if (is(field, "ssh-ed25519")) {
        return read_ed25519(&key->montgomery, rest) ? LK_OK : damaged(err);
    }
    if (!is(field, "ssh-rsa") || !take_number(&key->modulus, &rest) ||
        !take_number(&field, &rest) || !take_number(&key->exponent, &rest) ||
        !take_number(&key->inverse, &rest) || !take_number(&key->p, &rest) ||
        !take_number(&key->q, &rest)) {
        return damaged(err);
    }
    if (key->modulus.length > LK_LONGEST_MODULUS) {
        return LK_FAIL(err, LK_E_INPUT,
                       "this RSA key has more than 4096 bits, which is too many for this page. "
                       "Open the share with the program `age`, and add the result");
    }
    const size_t longest = key->modulus.length;
    return key->exponent.length > longest || key->inverse.length > key->p.length ||
                   key->p.length > longest || key->q.length > longest
               ? damaged(err)
               : LK_OK;
}

void lk_ssh_private_free(lk_ssh_private *key)
{
    lk_buf_free(&key->file);
    lk_buf_free(&key->blob);
    sodium_memzero(key, sizeof *key);
}
