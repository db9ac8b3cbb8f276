#include "core/base/status.h"

#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

static void write_message(lk_error *err, const char *format, va_list arguments) LK_PRINTF(2, 0);

static void write_message(lk_error *err, const char *format, va_list arguments)
{
    static const char ellipsis[] = "...";
    const int wanted = vsnprintf(err->message, sizeof err->message, format, arguments);
    if (wanted >= (int)sizeof err->message) {
        size_t end = sizeof err->message - sizeof ellipsis;
        while (end > 0 && ((uint8_t)err->message[end] & 0xC0U) == 0x80U) {
            end--;
        }
        memcpy(err->message + end, ellipsis, sizeof ellipsis);
    }
}

void lk_error_set(lk_error *err, lk_status status, const char *format, ...)
{
    if (err == NULL) {
        return;
    }
    /* Through a copy, because an argument may be the old message. */
    lk_error next = {.status = status};
    va_list arguments;
    va_start(arguments, format);
    write_message(&next, format, arguments);
    va_end(arguments);
    *err = next;
}

void lk_error_prefix(lk_error *err, const char *format, ...)
{
    if (err == NULL) {
        return;
    }
    lk_error context;
    va_list arguments;
    va_start(arguments, format);
    write_message(&context, format, arguments);
    va_end(arguments);
    lk_error_set(err, err->status, "%s: %s", context.message, err->message);
}
