/* A growing byte string that wipes what it leaves behind. Start from `lk_buf buf = {0}`. */
#ifndef LK_BASE_BUFFER_H
#define LK_BASE_BUFFER_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "core/base/status.h"

/* A failed allocation sets `failed` and turns later writes off, so check once, at the end. */
typedef struct {
    uint8_t *data; /* followed by a NUL that `length` does not count */
    size_t length;
    bool failed;
} lk_buf;

/* Adds `length` bytes for the caller to fill, or returns NULL. */
LK_MUST uint8_t *lk_buf_extend(lk_buf *buf, size_t length);

/* Makes room for `more` bytes at once: growing step by step would copy and wipe many times. */
void lk_buf_reserve(lk_buf *buf, size_t more);

void lk_buf_add(lk_buf *buf, const void *bytes, size_t length);
void lk_buf_add_text(lk_buf *buf, const char *text);
void lk_buf_add_byte(lk_buf *buf, uint8_t byte);
void lk_buf_printf(lk_buf *buf, const char *format, ...) LK_PRINTF(2, 3);
void lk_buf_vprintf(lk_buf *buf, const char *format, va_list arguments) LK_PRINTF(2, 0);

/* Shortens the buffer to `length`, wiping the rest. */
void lk_buf_truncate(lk_buf *buf, size_t length);

/* The contents as a C string; never NULL. */
const char *lk_buf_text(const lk_buf *buf);

/* LK_E_MEMORY if any write failed. */
LK_MUST lk_status lk_buf_check(const lk_buf *buf, lk_error *err);

/* Wipes, frees and leaves the buffer ready for use. */
void lk_buf_free(lk_buf *buf);

#endif
