#include "proto/age/age.h"

#include <sodium.h>
#include <string.h>

#include "proto/age/stream.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"

lk_status lk_age_encrypt(lk_buf *out, const void *plain, size_t length,
                         const lk_age_recipient *recipient, lk_age_form form, lk_error *err)
{
    const uint8_t *next = length == 0 ? (const void *)"" : plain;
    const size_t start = out->length;
    lk_buf binary = {0};
    lk_buf *file = form == LK_AGE_ARMORED ? &binary : out;
    lk_age_payload_key key;
    lk_status status = lk_age_header_write(file, &key, recipient, 1, err);
    for (uint64_t index = 0; status == LK_OK && (length > 0 || index == 0); index++) {
        const size_t size = length < LK_AGE_CHUNK ? length : LK_AGE_CHUNK;
        uint8_t *room = lk_buf_extend(file, size + LK_AGE_TAG);
        if (room == NULL) {
            status = LK_NO_MEMORY(err);
        } else {
            lk_age_chunk_seal(room, next, size, index, size == length, &key);
            next += size;
            length -= size;
        }
    }
    if (status == LK_OK && form == LK_AGE_ARMORED) {
        lk_armor_write_bytes(out, LK_BLOCK_AGE, &binary);
        status = lk_buf_check(out, err);
    }
    if (status != LK_OK) {
        lk_buf_truncate(out, start);
    }
    sodium_memzero(&key, sizeof key);
    lk_buf_free(&binary);
    return status;
}

bool lk_age_is_binary(const void *bytes, size_t length)
{
    static const char start[] = "age-encryption.org/";
    return length >= sizeof start - 1 && memcmp(bytes, start, sizeof start - 1) == 0;
}

static lk_status decrypt_binary(lk_buf *out, const uint8_t *file, size_t length,
                                const lk_age_identities *identities, lk_error *err)
{
    const size_t start = out->length;
    lk_age_payload_key key;
    size_t at = 0;
    lk_status status = lk_age_header_read(&key, &at, file, length, identities, err);
    for (uint64_t index = 0; status == LK_OK && (at < length || index == 0); index++) {
        const bool last = length - at <= LK_AGE_CHUNK + LK_AGE_TAG;
        const size_t size = last ? length - at : LK_AGE_CHUNK + LK_AGE_TAG;
        uint8_t *room = lk_buf_extend(out, size < LK_AGE_TAG ? 0 : size - LK_AGE_TAG);
        status = room == NULL ? LK_NO_MEMORY(err)
                              : lk_age_chunk_open(room, file + at, size, index, last, &key, err);
        at += size;
    }
    if (status != LK_OK) {
        lk_buf_truncate(out, start);
    }
    sodium_memzero(&key, sizeof key);
    return status;
}

static bool is_blank(char c)
{
    return c == ' ' || c == '\t' || c == '\r' || c == '\n';
}

/* Collects the base64 of well-formed armor. The specification allows only one way to write it. */
static bool unwrap_armor(lk_buf *base64, const char *text, const char *end)
{
    static const char first[] = "-----BEGIN AGE ENCRYPTED FILE-----";
    static const char last[] = "-----END AGE ENCRYPTED FILE-----";
    while (text < end && is_blank(*text)) {
        text++;
    }
    while (end > text && is_blank(end[-1])) {
        end--;
    }
    size_t previous = LK_ARMOR_WIDTH;
    for (size_t line = 0;; line++) {
        const char *feed = memchr(text, '\n', (size_t)(end - text));
        if (feed == NULL) {
            return line > 0 && (size_t)(end - text) == sizeof last - 1 &&
                   memcmp(text, last, sizeof last - 1) == 0;
        }
        const size_t length = (size_t)(feed - text) - (feed > text && feed[-1] == '\r');
        if (line == 0 ? length != sizeof first - 1 || memcmp(text, first, length) != 0
                      : length == 0 || length > LK_ARMOR_WIDTH || previous != LK_ARMOR_WIDTH) {
            return false;
        }
        if (line > 0) {
            lk_buf_add(base64, text, length);
            previous = length;
        }
        text = feed + 1;
    }
}

lk_status lk_age_decrypt(lk_buf *out, const void *file, size_t length,
                         const lk_age_identities *identities, lk_error *err)
{
    if (length == 0 || lk_age_is_binary(file, length)) {
        return decrypt_binary(out, file, length, identities, err);
    }
    lk_buf base64 = {0};
    lk_buf binary = {0};
    lk_status status = unwrap_armor(&base64, file, (const char *)file + length)
                           ? lk_buf_check(&base64, err)
                           : LK_E_INPUT;
    if (status == LK_OK) {
        status = lk_base64_decode(&binary, lk_buf_text(&base64), base64.length, LK_BASE64, err);
    }
    if (status == LK_OK) {
        status = decrypt_binary(out, binary.data, binary.length, identities, err);
    } else if (status == LK_E_INPUT) {
        status = LK_FAIL(err, LK_E_DECRYPT, "not an age file, or its armor is damaged");
    }
    lk_buf_free(&base64);
    lk_buf_free(&binary);
    return status;
}
