#include "proto/age/ssh.h"

#include <sodium.h>
#include <string.h>

#include "proto/text/encoding.h"

#define BLANKS " \t\r\n"

enum {
    SHORTEST_MODULUS = 2048 / 8,
    LONGEST_MODULUS = 16384 / 8,
    LONGEST_EXPONENT = 3 /* bytes; age reads no longer one */
};

bool lk_ssh_take_string(lk_ssh_number *string, lk_ssh_number *rest)
{
    if (rest->length < 4) {
        return false;
    }
    const uint8_t *b = rest->bytes;
    const size_t length = (size_t)b[0] << 24 | (size_t)b[1] << 16 | (size_t)b[2] << 8 | b[3];
    if (length > rest->length - 4) {
        return false;
    }
    *string = (lk_ssh_number){b + 4, length};
    *rest = (lk_ssh_number){b + 4 + length, rest->length - 4 - length};
    return true;
}

/* An odd, positive number in its shortest spelling: a stanza's tag is a hash of that. */
static bool take_odd_number(lk_ssh_number *number, lk_ssh_number *rest)
{
    if (!lk_ssh_take_string(number, rest) || number->length == 0 || number->bytes[0] >= 0x80 ||
        number->bytes[number->length - 1] % 2 == 0) {
        return false;
    }
    if (number->bytes[0] != 0) {
        return true;
    }
    *number = (lk_ssh_number){number->bytes + 1, number->length - 1};
    return number->bytes[0] >= 0x80;
}

static bool read_blob(lk_ssh_key *key, bool rsa)
{
    lk_ssh_number rest = {key->blob.data, key->blob.length};
    lk_ssh_number field;
    if (!lk_ssh_take_string(&field, &rest) || field.length != strlen(key->type) ||
        memcmp(field.bytes, key->type, field.length) != 0) {
        return false;
    }
    if (rsa) {
        /* With an exponent of 1, the stanza would hold the file key in the clear. */
        return take_odd_number(&key->exponent, &rest) && take_odd_number(&key->modulus, &rest) &&
               rest.length == 0 && key->exponent.length <= LONGEST_EXPONENT &&
               (key->exponent.length > 1 || key->exponent.bytes[0] > 1);
    }
    return lk_ssh_take_string(&field, &rest) && rest.length == 0 &&
           field.length == crypto_sign_ed25519_PUBLICKEYBYTES &&
           crypto_sign_ed25519_pk_to_curve25519(key->montgomery.key, field.bytes) == 0;
}

static bool starts_with_word(const char *text, const char *word)
{
    return strcspn(text, BLANKS) == strlen(word) && strncmp(text, word, strlen(word)) == 0;
}

/* A second key must not be dropped as if it were part of the comment. */
static bool holds_a_key(const char *text)
{
    for (size_t length = 0; *text != '\0'; text += length + strspn(text + length, BLANKS)) {
        length = strcspn(text, BLANKS);
        if (lk_key_kind_of(text, length) == LK_KEY_AGE || starts_with_word(text, "ssh-rsa") ||
            starts_with_word(text, "ssh-ed25519")) {
            return true;
        }
    }
    return false;
}

lk_status lk_ssh_key_parse(lk_ssh_key *key, const char *text, lk_error *err)
{
    const bool rsa = starts_with_word(text, "ssh-rsa");
    key->type = rsa ? "ssh-rsa" : "ssh-ed25519";
    if (!starts_with_word(text, key->type)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is an SSH key of a kind that can only sign, such as ECDSA, FIDO or a "
                       "certificate. Give an ssh-ed25519 or ssh-rsa key");
    }
    text += strlen(key->type);
    text += strspn(text, BLANKS);
    const lk_status decoded =
        lk_base64_decode(&key->blob, text, strcspn(text, BLANKS "="), LK_BASE64_BARE, err);
    if (decoded == LK_E_MEMORY) {
        return decoded;
    }
    if (decoded != LK_OK || !read_blob(key, rsa)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that is an SSH key that was cut or mistyped. Copy it again, on one line");
    }
    if (rsa && (key->modulus.length < SHORTEST_MODULUS || key->modulus.length > LONGEST_MODULUS)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "that RSA key has %zu bits, and must have 2048 to 16384. Give another key",
                       8 * key->modulus.length);
    }
    if (holds_a_key(text)) {
        return LK_FAIL(err, LK_E_INPUT, "there are two keys in one text; give each by itself");
    }
    return LK_OK;
}

void lk_ssh_key_free(lk_ssh_key *key)
{
    lk_buf_free(&key->blob);
}
