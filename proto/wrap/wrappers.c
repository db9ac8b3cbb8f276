#include "proto/wrap/wrappers.h"

#include "core/base/utf8.h"

lk_text_line lk_line_trim(lk_text_line line)
{
    while (line.start < line.end && lk_is_one_of(*line.start, " \t\f>")) {
        line.start++;
    }
    while (line.start < line.end && lk_is_one_of(line.end[-1], " \t\f")) {
        line.end--;
    }
    return line;
}

int32_t lk_hex_value(const char *text, size_t count)
{
    int32_t value = 0;
    for (size_t i = 0; i < count; i++) {
        const int letter = (text[i] | 0x20) - 'a';
        if (!lk_is_ascii_digit(text[i]) && (letter < 0 || letter > 5)) {
            return -1;
        }
        value = value * 16 + (lk_is_ascii_digit(text[i]) ? text[i] - '0' : letter + 10);
    }
    return value;
}

void lk_add_character(lk_buf *out, long character)
{
    if (character > 0 && character <= 0x10FFFF && (character & ~0x7FFL) != 0xD800) {
        lk_utf8_add(out, (int32_t)character);
    }
}
