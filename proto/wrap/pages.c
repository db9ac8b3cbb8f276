/* Headers, footers and page numbers that have come between the lines of a block. */
#include "proto/wrap/wrappers.h"

enum {
    SLACK = 3 /* characters that long dashes may have saved on a full line */
};

/* A bare page number looks like a block's last line, so there are several guesses. */
typedef enum {
    KEEP_SHORT_LINES,
    KEEP_FIRST_SHORT, /* only full lines, and the first short one after them */
    KEEP_LAST_SHORT,
    KEEP_LONGEST_SHORT,
    GUESSES
} guess;

/* In characters; 0 if no block could have this line. */
static size_t width_of(lk_text_line line)
{
    size_t width = 0;
    for (const char *at = line.start; at < line.end; at++) {
        if (!lk_is_base64_digit(*at) && *at != '.' && *at != '=' && (*at & 0x80) == 0) {
            return 0;
        }
        width += (*at & 0xC0) != 0x80;
    }
    return width;
}

static void add_line(lk_buf *out, lk_text_line line)
{
    lk_buf_add(out, line.start, lk_line_length(line));
    lk_buf_add_byte(out, '\n');
}

/* Appends the lines that the guess keeps, and tells whether it left any out. */
static bool clean_block(lk_buf *out, const char *start, const char *end, guess how)
{
    size_t full = 0;
    size_t left_out = 0;
    for (const char *at = start; at < end;) {
        const lk_text_line line = lk_line_trim(lk_take_line(&at, end));
        full = width_of(line) > full ? width_of(line) : full;
        left_out += line.start < line.end;
    }
    lk_text_line last = {start, start};
    for (const char *at = start; at < end;) {
        const lk_text_line line = lk_line_trim(lk_take_line(&at, end));
        const size_t width = width_of(line);
        if (width > 0 && (how == KEEP_SHORT_LINES || width + SLACK >= full)) {
            add_line(out, line);
            left_out--;
            last.end = last.start;
        } else if (width > 0 && (last.start == last.end || how == KEEP_LAST_SHORT ||
                                 (how == KEEP_LONGEST_SHORT && width > lk_line_length(last)))) {
            last = line;
        }
    }
    add_line(out, last);
    return left_out > (last.start < last.end);
}

static bool clean(lk_buf *out, const char *text, const char *end, guess how)
{
    bool changed = false;
    lk_text_line begin = {NULL, NULL};
    for (const char *at = text; at < end;) {
        const lk_text_line line = lk_take_line(&at, end);
        if (lk_line_has(line, "BEGIN LATINKEY") || lk_line_has(line, "BEGIN AGE")) {
            begin = line;
        } else if (begin.start != NULL &&
                   (lk_line_has(line, "END LATINKEY") || lk_line_has(line, "END AGE"))) {
            add_line(out, begin);
            changed |= clean_block(out, begin.end, line.start, how);
            add_line(out, line);
            begin.start = NULL;
        }
    }
    return changed;
}

lk_status lk_peel_pages(lk_parts *parts, const char *text, size_t length)
{
    LK_AUTO(lk_buf) previous = {0};
    for (guess how = 0; how < GUESSES && strstr(text, "BEGIN ") != NULL; how++) {
        LK_AUTO(lk_buf) out = {0};
        const bool changed = clean(&out, text, text + length, how);
        if (!changed && how == KEEP_FIRST_SHORT) {
            break;
        }
        if (changed && strcmp(lk_buf_text(&out), lk_buf_text(&previous)) != 0) {
            lk_buf_truncate(&previous, 0);
            lk_buf_add(&previous, out.data, out.length);
            LK_TRY(parts->give(parts, &out));
        }
        LK_TRY(lk_buf_check(&out, NULL));
    }
    return lk_buf_check(&previous, NULL);
}
