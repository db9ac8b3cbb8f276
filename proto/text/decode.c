/* Reads base64 and hexadecimal. */
#include "proto/text/encoding.h"

#include <sodium.h>

const int lk_base64_variants[] = {
    [LK_BASE64] = sodium_base64_VARIANT_ORIGINAL,
    [LK_BASE64_BARE] = sodium_base64_VARIANT_ORIGINAL_NO_PADDING,
    [LK_BASE64_URL] = sodium_base64_VARIANT_URLSAFE_NO_PADDING,
};

/* On entry `*size` is the room in `bytes`. */
static bool decode(uint8_t *bytes, size_t *size, const char *text, size_t length,
                   lk_base64_form form)
{
    /* libsodium 1.0.18 reads every byte from 0x80 up as digit 63. */
    uint8_t seen = 0;
    for (size_t i = 0; i < length; i++) {
        seen |= (uint8_t)text[i];
    }
    return seen < 0x80 && sodium_base642bin(bytes, *size, length == 0 ? "" : text, length, NULL,
                                            size, NULL, lk_base64_variants[form]) == 0;
}

lk_status lk_base64_decode(lk_buf *out, const char *text, size_t length, lk_base64_form form,
                           lk_error *err)
{
    const size_t before = out->length;
    size_t size = length / 4 * 3 + 2;
    uint8_t *room = lk_buf_extend(out, size);
    if (room == NULL) {
        return LK_NO_MEMORY(err);
    }
    const bool valid = decode(room, &size, text, length, form);
    lk_buf_truncate(out, before + (valid ? size : 0));
    return valid ? LK_OK : LK_FAIL(err, LK_E_INPUT, "not valid base64");
}

bool lk_base64_exact(uint8_t *bytes, size_t size, const char *text, size_t length,
                     lk_base64_form form)
{
    size_t decoded = size;
    return decode(bytes, &decoded, text, length, form) && decoded == size;
}

bool lk_hex_decode(uint8_t *bytes, size_t size, const char *text, size_t length)
{
    return length == 2 * size && sodium_hex2bin(bytes, size, text, length, NULL, NULL, NULL) == 0;
}
