/* Base64 and hexadecimal, in constant time, so they suit secrets. */
#ifndef LK_PROTO_ENCODING_H
#define LK_PROTO_ENCODING_H

#include "core/base/buffer.h"

typedef enum {
    LK_BASE64,      /* +/ with padding: JSON fields and armor */
    LK_BASE64_BARE, /* +/ without: the age header */
    LK_BASE64_URL   /* -_ without: PASETO */
} lk_base64_form;

/* libsodium's number for each form. */
extern const int lk_base64_variants[];

void lk_base64_add(lk_buf *out, const void *bytes, size_t length, lk_base64_form form);

/* Appends the bytes. Any spelling but the canonical one gives LK_E_INPUT, and appends nothing. */
LK_MUST lk_status lk_base64_decode(lk_buf *out, const char *text, size_t length,
                                   lk_base64_form form, lk_error *err);

/* Whether the text is the canonical spelling of exactly `size` bytes; if so, stores them. */
LK_MUST bool lk_base64_exact(uint8_t *bytes, size_t size, const char *text, size_t length,
                             lk_base64_form form);

/* In lower case. */
void lk_hex_add(lk_buf *out, const void *bytes, size_t length);

/* Whether the text is exactly `size` bytes, in either case; if so, stores them. */
LK_MUST bool lk_hex_decode(uint8_t *bytes, size_t size, const char *text, size_t length);

#endif
