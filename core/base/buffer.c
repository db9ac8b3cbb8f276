#include "core/base/buffer.h"

#include <sodium.h>
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"

enum {
    FIRST_SIZE = 64
};

uint8_t *lk_buf_extend(lk_buf *buf, size_t length)
{
    uint8_t *data = NULL;
    if (!buf->failed && length < SIZE_MAX - buf->length) {
        const size_t wanted = buf->length + length + 1;
        data = lk_grow(buf->data, wanted < FIRST_SIZE ? FIRST_SIZE : wanted, 1);
    }
    if (data == NULL) {
        buf->failed = true;
        return NULL;
    }
    buf->data = data;
    buf->length += length;
    data[buf->length] = 0;
    return data + buf->length - length;
}

void lk_buf_reserve(lk_buf *buf, size_t more)
{
    uint8_t *data = buf->failed ? NULL : lk_grow(buf->data, buf->length + more + 1, 1);
    buf->failed = data == NULL;
    buf->data = data == NULL ? buf->data : data;
}

void lk_buf_add(lk_buf *buf, const void *bytes, size_t length)
{
    uint8_t *room = lk_buf_extend(buf, length);
    if (room != NULL && length > 0) {
        memcpy(room, bytes, length);
    }
}

void lk_buf_add_text(lk_buf *buf, const char *text)
{
    lk_buf_add(buf, text, strlen(text));
}

void lk_buf_add_byte(lk_buf *buf, uint8_t byte)
{
    lk_buf_add(buf, &byte, 1);
}

void lk_buf_vprintf(lk_buf *buf, const char *format, va_list arguments)
{
    char small[128];
    va_list again;
    va_copy(again, arguments);
    const int length = vsnprintf(small, sizeof small, format, arguments);
    uint8_t *room = length < 0 ? NULL : lk_buf_extend(buf, (size_t)length);
    if (room == NULL) {
        buf->failed = true;
    } else if ((size_t)length < sizeof small) {
        memcpy(room, small, (size_t)length);
    } else {
        vsnprintf((char *)room, (size_t)length + 1, format, again);
    }
    va_end(again);
    sodium_memzero(small, sizeof small);
}

void lk_buf_printf(lk_buf *buf, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    lk_buf_vprintf(buf, format, arguments);
    va_end(arguments);
}

void lk_buf_truncate(lk_buf *buf, size_t length)
{
    if (length < buf->length) {
        sodium_memzero(buf->data + length, buf->length - length);
        buf->length = length;
    }
}

const char *lk_buf_text(const lk_buf *buf)
{
    return buf->data == NULL ? "" : (const char *)buf->data;
}

lk_status lk_buf_check(const lk_buf *buf, lk_error *err)
{
    return buf->failed ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_buf_free(lk_buf *buf)
{
    lk_free(buf->data);
    *buf = (lk_buf){0};
}
