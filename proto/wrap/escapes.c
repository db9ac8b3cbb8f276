/* The escapes of JSON strings, and of terminals. */
#include "proto/wrap/wrappers.h"

/* Appends what the escape after a backslash stands for, and returns its length; 0 if it is none. */
static size_t unescape(lk_buf *out, const char *at)
{
    static const char names[] = "nrtfb/\\\"'";
    static const char meanings[] = "\n\r\t\f\b/\\\"'";
    const size_t digits = *at == 'u' ? 4 : 2;
    const int32_t value = *at == 'u' || *at == 'x' ? lk_hex_value(at + 1, digits) : -1;
    if (value >= 0) {
        lk_add_character(out, value);
        return 1 + digits;
    }
    if (!lk_is_one_of(*at, names)) {
        return 0;
    }
    lk_buf_add_byte(out, (uint8_t)meanings[strchr(names, *at) - names]);
    return 1;
}

/* Each string gets lines of its own. */
lk_status lk_peel_escapes(lk_parts *parts, const char *text, size_t length)
{
    if (memchr(text, '\\', length) == NULL) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) out = {0};
    bool found = false;
    for (const char *at = text; *at != '\0';) {
        const size_t plain = strcspn(at, "\\\"");
        lk_buf_add(&out, at, plain);
        at += plain;
        if (*at == '\\') {
            const size_t used = unescape(&out, ++at);
            lk_buf_add(&out, "\\", used == 0);
            found |= used > 0;
            at += used;
        } else if (*at == '"') {
            lk_buf_add_byte(&out, '\n');
            at++;
        }
    }
    return found ? parts->give(parts, &out) : LK_OK;
}

lk_status lk_peel_json(lk_parts *parts, const char *text, size_t length)
{
    const bool starts = lk_is_one_of(text[strspn(text, " \t\n")], "{[\"");
    return starts ? lk_peel_escapes(parts, text, length) : LK_OK;
}

static const char *skip_range(const char *at, char first, char last)
{
    while (*at >= first && *at <= last) {
        at++;
    }
    return at;
}

/* Returns the end of what follows an escape character, by the forms of ECMA-48. */
static const char *skip_sequence(const char *at)
{
    if (lk_is_one_of(*at, "]P_^")) {
        at += strcspn(at, "\a\x1B\n");
        return at + (*at == '\a');
    }
    at = *at == '[' ? skip_range(at + 1, ' ', '?') : skip_range(at, ' ', '/');
    return at + (*at >= '0' && *at <= '~');
}

/* `cat -v` and editors show the escape character as ^[. A backspace overstrikes. */
lk_status lk_peel_terminal(lk_parts *parts, const char *text, size_t length)
{
    if (strcspn(text, "\x1B\b") == length && strstr(text, "^[[") == NULL) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) out = {0};
    for (const char *at = text; *at != '\0';) {
        if (*at == '\x1B' || (at[0] == '^' && at[1] == '[')) {
            at = skip_sequence(at + (*at == '^' ? 2 : 1));
        } else if (*at == '\b') {
            lk_buf_truncate(&out, out.length - (out.length > 0));
            at++;
        } else {
            const size_t plain = 1 + strcspn(at + 1, "\x1B\b^");
            lk_buf_add(&out, at, plain);
            at += plain;
        }
    }
    return parts->give(parts, &out);
}
