#include "proto/age/age.h"

#include <string.h>

#include "proto/age/stream.h"
#include "proto/text/armor.h"
#include "proto/text/encoding.h"
#include "proto/text/openpgp.h"

/* Passes a status on. After a failure, it wipes what `out` has gained since `start`. */
static lk_status undo_on_failure(lk_buf *out, size_t start, lk_status status)
{
    if (status != LK_OK) {
        lk_buf_truncate(out, start);
    }
    return status;
}

static lk_status encrypt_binary(lk_buf *out, const uint8_t *plain, size_t length,
                                lk_age_wrapper *wrap, const void *context, lk_error *err)
{
    plain = length == 0 ? (const void *)"" : plain;
    LK_AUTO(lk_age_payload_key) key = {0};
    LK_TRY(lk_age_header_write(out, &key, wrap, context, err));
    for (uint64_t index = 0; length > 0 || index == 0; index++) {
        const size_t size = length < LK_AGE_CHUNK ? length : LK_AGE_CHUNK;
        uint8_t *room = lk_buf_extend(out, size + LK_AGE_TAG);
        if (room == NULL) {
            return LK_NO_MEMORY(err);
        }
        lk_age_chunk_seal(room, plain, size, index, size == length, &key);
        plain += size;
        length -= size;
    }
    return LK_OK;
}

lk_status lk_age_encrypt_with(lk_buf *out, const void *plain, size_t length, lk_age_wrapper *wrap,
                              const void *context, lk_error *err)
{
    const size_t start = out->length;
    LK_AUTO(lk_buf) binary = {0};
    LK_TRY(encrypt_binary(&binary, plain, length, wrap, context, err));
    lk_armor_write_bytes(out, LK_BLOCK_AGE, &binary);
    return undo_on_failure(out, start, lk_buf_check(out, err));
}

lk_status lk_age_encrypt(lk_buf *out, const void *plain, size_t length,
                         const lk_age_recipient *recipient, lk_age_form form, lk_error *err)
{
    if (form == LK_AGE_ARMORED) {
        return lk_age_encrypt_with(out, plain, length, lk_age_wrap_x25519, recipient, err);
    }
    const size_t start = out->length;
    return undo_on_failure(out, start,
                           encrypt_binary(out, plain, length, lk_age_wrap_x25519, recipient, err));
}

static lk_status decrypt_binary(lk_buf *out, const uint8_t *file, size_t length, unsigned *kinds,
                                const lk_age_identities *identities, lk_error *err)
{
    LK_AUTO(lk_age_payload_key) key = {0};
    size_t at = 0;
    LK_TRY(lk_age_header_read(&key, &at, kinds, file, length, identities, err));
    for (uint64_t index = 0; at < length || index == 0; index++) {
        const bool last = length - at <= LK_AGE_CHUNK + LK_AGE_TAG;
        const size_t size = last ? length - at : LK_AGE_CHUNK + LK_AGE_TAG;
        uint8_t *room = lk_buf_extend(out, size < LK_AGE_TAG ? 0 : size - LK_AGE_TAG);
        if (room == NULL) {
            return LK_NO_MEMORY(err);
        }
        LK_TRY(lk_age_chunk_open(room, file + at, size, index, last, &key, err));
        at += size;
    }
    return LK_OK;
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

static lk_status decode_armor(lk_buf *binary, const char *text, size_t length, lk_error *err)
{
    LK_AUTO(lk_buf) base64 = {0};
    if (!unwrap_armor(&base64, text, text + length)) {
        return LK_E_INPUT;
    }
    LK_TRY(lk_buf_check(&base64, err));
    return lk_base64_decode(binary, lk_buf_text(&base64), base64.length, LK_BASE64, err);
}

lk_status lk_age_open_natively(lk_buf *out, const lk_encrypted *file, unsigned *kinds,
                               const lk_age_identities *identities, lk_error *err)
{
    if (lk_openpgp_is_message(file->bytes, file->length)) {
        *kinds = LK_FOR_OPENPGP;
        return LK_FAIL(err, LK_E_DECRYPT,
                       "it is an OpenPGP message; decrypt it with `gpg -d` first");
    }
    *kinds = 0;
    const size_t start = out->length;
    return undo_on_failure(out, start,
                           decrypt_binary(out, file->bytes, file->length, kinds, identities, err));
}

lk_status lk_age_open(lk_buf *out, const lk_encrypted *file, const lk_age_identities *identities,
                      lk_error *err)
{
    LK_AUTO(lk_buf) decoded = {0};
    lk_encrypted binary = *file;
    if (file->length > 0 && !lk_age_is_binary(file->bytes, file->length) &&
        !lk_openpgp_is_message(file->bytes, file->length)) {
        const lk_status status = decode_armor(&decoded, file->bytes, file->length, err);
        if (status == LK_E_INPUT) {
            return LK_FAIL(err, LK_E_DECRYPT, "not an age file, or its armor is damaged");
        }
        LK_TRY(status);
        binary.bytes = decoded.data;
        binary.length = decoded.length;
    }
    unsigned kinds = 0;
    lk_error unread;
    err = err != NULL ? err : &unread;
    const lk_status status = lk_age_open_natively(out, &binary, &kinds, identities, err);
    if (kinds == 0 || identities->hook == NULL) {
        return status;
    }
    const size_t start = out->length;
    return undo_on_failure(out, start, identities->hook(out, &binary, kinds, identities, err));
}

lk_status lk_age_decrypt(lk_buf *out, const void *file, size_t length,
                         const lk_age_identities *identities, lk_error *err)
{
    return lk_age_open(out, &(lk_encrypted){.bytes = file, .length = length}, identities, err);
}
