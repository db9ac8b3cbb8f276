/* Writes base64 and hexadecimal. */
#include "proto/text/encoding.h"

#include <sodium.h>

void lk_base64_add(lk_buf *out, const void *bytes, size_t length, lk_base64_form form)
{
    const size_t with_nul = sodium_base64_encoded_len(length, lk_base64_variants[form]);
    uint8_t *room = lk_buf_extend(out, with_nul - 1);
    if (room != NULL && length > 0) {
        sodium_bin2base64((char *)room, with_nul, bytes, length, lk_base64_variants[form]);
    }
}

void lk_hex_add(lk_buf *out, const void *bytes, size_t length)
{
    uint8_t *room = lk_buf_extend(out, 2 * length);
    if (room != NULL && length > 0) {
        sodium_bin2hex((char *)room, 2 * length + 1, bytes, length);
    }
}
