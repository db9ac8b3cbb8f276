/*
 * Mail is cut at each header that describes content, and not at its boundaries. So nested
 * multiparts, forwarded messages, mailboxes and a mail that has lost its top are all one case.
 */
#include <strings.h>

#include "proto/wrap/wrappers.h"

enum {
    SHORTEST_BROKEN_LINE = 70, /* encoders break near 76, and armor is narrower */
    LONGEST_BROKEN_LINE = 80
};

static void unquote(lk_buf *out, const char *at, const char *end)
{
    lk_buf_reserve(out, (size_t)(end - at));
    while (at < end) {
        const char *sign = memchr(at, '=', (size_t)(end - at));
        lk_buf_add(out, at, (size_t)((sign != NULL ? sign : end) - at));
        if (sign == NULL) {
            return;
        }
        const char *feed = sign + 1 + strspn(sign + 1, " \t");
        const int32_t value = end - sign > 2 ? lk_hex_value(sign + 1, 2) : -1;
        if (feed < end && *feed == '\n') {
            at = feed + 1;
        } else {
            lk_buf_add_byte(out, value < 0 ? '=' : (uint8_t)value);
            at = sign + (value < 0 ? 1 : 3);
        }
    }
}

static lk_status give_body(lk_parts *parts, const char *start, const char *end, bool quoted)
{
    LK_AUTO(lk_buf) body = {0};
    if (quoted) {
        unquote(&body, start, end);
    } else {
        lk_buf_add(&body, start, (size_t)(end - start));
    }
    return parts->give(parts, &body);
}

/* The value, if the line is this field. */
static const char *field(const char *line, const char *name)
{
    const size_t length = strlen(name);
    return strncasecmp(line, name, length) == 0 ? line + length + strspn(line + length, " \t\n")
                                                : NULL;
}

static bool is_header_line(const char *line)
{
    const char *name = line;
    while (lk_is_ascii_letter(*name) || lk_is_ascii_digit(*name) || *name == '-') {
        name++;
    }
    return *line == ' ' || *line == '\t' || (name > line && *name == ':');
}

/* Moves past the header, and tells whether its body is quoted-printable. */
static bool read_header(const char **at, const char *end)
{
    bool quoted = false;
    while (is_header_line(*at)) {
        const char *value = field(lk_take_line(at, end).start, "Content-Transfer-Encoding:");
        quoted |= value != NULL && field(value, "quoted-printable") != NULL;
    }
    return quoted;
}

/* Base64 is left to the reader of base64, which needs no header. */
lk_status lk_peel_mail(lk_parts *parts, const char *text, size_t length)
{
    const char *end = text + length;
    const char *body = text;
    const char *boundary = NULL;
    bool quoted = false;
    for (const char *at = text; at < end;) {
        if (field(at, "Content-Type:") != NULL || field(at, "Content-Transfer-Encoding:") != NULL) {
            LK_TRY(give_body(parts, body, boundary != NULL ? boundary : at, quoted));
            quoted = read_header(&at, end);
            body = at;
            boundary = NULL;
        } else {
            const lk_text_line line = lk_take_line(&at, end);
            const bool bounds = strncmp(line.start, "--", 2) == 0 && !lk_line_has(line, " ");
            boundary = bounds ? line.start : NULL;
        }
    }
    return body == text ? LK_OK : give_body(parts, body, end, quoted);
}

/* The padding of base64 also ends a line, but no more base64 follows it. */
lk_status lk_peel_soft_breaks(lk_parts *parts, const char *text, size_t length)
{
    const char *end = text + length;
    for (const char *at = text; at < end;) {
        const lk_text_line line = lk_take_line(&at, end);
        const size_t width = lk_line_length(line);
        if (width >= SHORTEST_BROKEN_LINE && width <= LONGEST_BROKEN_LINE && line.end[-1] == '=' &&
            line.end[-2] != '=' && at < end && *at != '\n' && strncmp(at, "--", 2) != 0) {
            return give_body(parts, text, end, true);
        }
    }
    return LK_OK;
}

lk_status lk_peel_quoted(lk_parts *parts, const char *text, size_t length)
{
    for (const char *at = text; (at = strchr(at, '=')) != NULL; at++) {
        const int32_t value = lk_hex_value(at + 1, 2);
        const bool usual = value == '=' || value == ' ' || value == '\r' || value == '\n';
        if (usual || (value >= 0 && at[3] == '=' && lk_hex_value(at + 4, 2) >= 0)) {
            return give_body(parts, text, text + length, true);
        }
    }
    return LK_OK;
}
