#include <stdio.h>
#include <string.h>

#include "core/base/utf8.h"
#include "proto/text/text.h"

/* One character of the input, as it is shown. */
typedef struct {
    size_t used;
    char text[12];
} shown;

static shown show(const char *text, size_t length)
{
    shown result = {0};
    const int32_t c = lk_utf8_next(text, length, &result.used);
    if (lk_utf8_is_printable(c)) {
        memcpy(result.text, text, result.used);
    } else if (c == '\n' || c == '\r' || c == '\t') {
        snprintf(result.text, sizeof result.text, "\\%c", c == '\n' ? 'n' : c == '\r' ? 'r' : 't');
    } else if (result.used == 1) {
        snprintf(result.text, sizeof result.text, "\\x%02x", (uint8_t)*text);
    } else {
        snprintf(result.text, sizeof result.text, c > 0xFFFF ? "\\U%08x" : "\\u%04x", (unsigned)c);
    }
    return result;
}

static void escape(lk_buf *out, const char *text, size_t length, bool keep_lines)
{
    for (size_t at = 0; at < length;) {
        const shown next = show(text + at, length - at);
        lk_buf_add_text(out, keep_lines && text[at] == '\n' ? "\n" : next.text);
        at += next.used;
    }
}

void lk_text_escape(lk_buf *out, const char *text, size_t length)
{
    escape(out, text, length, false);
}

void lk_text_escape_lines(lk_buf *out, const char *text, size_t length)
{
    escape(out, text, length, true);
}

lk_brief lk_text_brief(const char *text)
{
    static const char ellipsis[] = "...";
    const size_t length = strlen(text);
    lk_brief brief = {{0}};
    for (size_t at = 0, end = 0; at < length;) {
        const shown next = show(text + at, length - at);
        const size_t size = strlen(next.text);
        if (end + size + sizeof ellipsis > sizeof brief.text) {
            memcpy(brief.text + end, ellipsis, sizeof ellipsis);
            break;
        }
        memcpy(brief.text + end, next.text, size);
        end += size;
        at += next.used;
    }
    return brief;
}

void lk_text_repair(lk_buf *out, const char *text, size_t length)
{
    for (size_t at = 0; at < length;) {
        const int32_t c = lk_utf8_next(text, length, &at);
        lk_utf8_add(out, c < 0 ? 0xFFFD : c);
    }
}
