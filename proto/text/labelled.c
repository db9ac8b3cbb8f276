#include "proto/text/labelled.h"

#include <ctype.h>
#include <string.h>
#include <utf8proc.h>

#include "core/base/utf8.h"
#include "proto/text/armor.h"
#include "proto/text/text.h"

enum {
    NON_JOINER = 0x200C,
    JOINER = 0x200D,
    BRAILLE_BLANK = 0x2800,
    MOST_MARKS = 4, /* on one letter; a taller stack would paint over the row above */
    WIDEST = 2      /* columns of one character */
};

static bool looks_like_colon(int32_t c)
{
    static const int32_t colons[] = {':',    0x02D0, 0x02F8, 0x0589, 0x05C3, 0x0703, 0x0704,
                                     0x1361, 0x16EC, 0x1803, 0x1809, 0x205A, 0x2236, 0x2982,
                                     0xA4FD, 0xA789, 0xFE13, 0xFE30, 0xFE55, 0xFF1A};
    for (size_t i = 0; i < LK_COUNT(colons); i++) {
        if (colons[i] == c) {
            return true;
        }
    }
    return false;
}

/* The colon of 12:30 or of https:// ends no label. */
static bool may_end_label(const char *text, size_t at)
{
    const bool in_time =
        at > 0 && isdigit((unsigned char)text[at - 1]) && isdigit((unsigned char)text[at + 1]);
    return !in_time && strncmp(text + at, "://", 3) != 0;
}

static bool is_mark(int32_t c)
{
    const utf8proc_category_t category = utf8proc_category(c);
    return (category >= UTF8PROC_CATEGORY_MN && category <= UTF8PROC_CATEGORY_ME) ||
           c == NON_JOINER || c == JOINER;
}

static bool may_be_unseen(int32_t c)
{
    const utf8proc_property_t *property = utf8proc_get_property(c);
    return property->ignorable || property->category == UTF8PROC_CATEGORY_CN ||
           property->category == UTF8PROC_CATEGORY_CO || property->category == UTF8PROC_CATEGORY_CF;
}

/* `text` is escaped already, so it is UTF-8. */
static void disarm(lk_buf *out, const char *text, size_t length)
{
    bool gap = false;
    size_t room_for_marks = 0;
    for (size_t at = 0; at < length;) {
        const size_t start = at;
        const int32_t c = lk_utf8_next(text, length, &at);
        if (utf8proc_category(c) == UTF8PROC_CATEGORY_ZS || c == BRAILLE_BLANK) {
            gap = out->length > 0;
            room_for_marks = 0;
            continue;
        }
        lk_buf_add_text(out, gap ? " " : "");
        gap = false;
        if (is_mark(c) ? room_for_marks == 0 : may_be_unseen(c)) {
            lk_buf_printf(out, c > 0xFFFF ? "\\U%08x" : "\\u%04x", (unsigned)c);
            continue;
        }
        room_for_marks = is_mark(c) ? room_for_marks - 1 : MOST_MARKS;
        lk_buf_add_text(out, looks_like_colon(c) && may_end_label(text, start) ? "\\" : "");
        lk_utf8_add(out, c);
    }
}

/* How many bytes go in a row. Terminals differ on all but ASCII, so the rest counts as wide. */
static size_t row_length(const char *text, size_t length, size_t room)
{
    size_t last_space = 0;
    for (size_t at = 0, used = 0; at < length;) {
        const size_t start = at;
        const int32_t c = lk_utf8_next(text, length, &at);
        last_space = c == ' ' ? start : last_space;
        used += c < 0x80 ? 1 : WIDEST;
        if (used > room) {
            return last_space > 0 ? last_space : start;
        }
    }
    return length;
}

void lk_text_disarm(lk_buf *out, const char *text)
{
    LK_AUTO(lk_buf) escaped = {0};
    lk_text_escape(&escaped, text, strlen(text));
    disarm(out, lk_buf_text(&escaped), escaped.length);
    out->failed |= escaped.failed;
}

void lk_labelled_write(lk_buf *out, size_t columns, const char *label, const char *text)
{
    if (text == NULL || text[0] == '\0') {
        return;
    }
    LK_AUTO(lk_buf) disarmed = {0};
    LK_AUTO(lk_buf) prose = {0};
    lk_text_disarm(&disarmed, text);
    lk_armor_write_prose(&prose, lk_buf_text(&disarmed));
    out->failed |= disarmed.failed || prose.failed;

    const size_t room = columns > LK_LABEL_COLUMNS + WIDEST ? columns - LK_LABEL_COLUMNS : WIDEST;
    lk_buf_printf(out, "%-*s", LK_LABEL_COLUMNS, label);
    for (size_t at = 0; at < prose.length;) {
        if (at > 0) {
            lk_buf_printf(out, "\n%*s", LK_LABEL_COLUMNS, "| ");
        }
        const size_t length = row_length(lk_buf_text(&prose) + at, prose.length - at, room);
        lk_buf_add(out, prose.data + at, length);
        at += length;
        at += prose.data[at] == ' ';
    }
    lk_buf_add_byte(out, '\n');
}
