#include "proto/text/text.h"

#include <string.h>

#include "core/base/utf8.h"

enum {
    INVALID = -1,
    DROPPED = -2,
    REPLACEMENT = 0xFFFD,
    SAMPLE_BYTES = 512
};

typedef struct {
    const uint8_t *at;
    const uint8_t *end;
    size_t width; /* of a code unit, in bytes */
    bool big_endian;
} reader;

static const struct {
    int32_t first;
    int32_t last;
    unsigned option;
    int32_t plain;
} stand_ins[] = {
    {0x00A0, 0x00A0, LK_TEXT_SPACES, ' '},     {0x00AD, 0x00AD, LK_TEXT_SPACES, DROPPED},
    {0x2000, 0x200A, LK_TEXT_SPACES, ' '},     {0x200B, 0x200B, LK_TEXT_SPACES, DROPPED},
    {0x2010, 0x2015, LK_TEXT_DASHES, '-'},     {0x2018, 0x201B, LK_TEXT_QUOTES, '\''},
    {0x201C, 0x201F, LK_TEXT_QUOTES, '"'},     {0x2028, 0x2029, LK_TEXT_SPACES, '\n'},
    {0x202F, 0x202F, LK_TEXT_SPACES, ' '},     {0x205F, 0x205F, LK_TEXT_SPACES, ' '},
    {0x2060, 0x2060, LK_TEXT_SPACES, DROPPED}, {0x2212, 0x2212, LK_TEXT_DASHES, '-'},
    {0x3000, 0x3000, LK_TEXT_SPACES, ' '},     {0xFEFF, 0xFEFF, LK_TEXT_SPACES, DROPPED},
    {0xFF0D, 0xFF0D, LK_TEXT_DASHES, '-'},
};

/* Without a byte-order mark, the zero bytes of the ASCII characters show the encoding. */
static reader open_text(const uint8_t *bytes, size_t length)
{
    reader text = {bytes, bytes + length, 1, false};
    const size_t sample = length < SAMPLE_BYTES ? length : SAMPLE_BYTES;
    size_t zeros[4] = {0};
    for (size_t i = 0; i < sample; i++) {
        zeros[i % 4] += bytes[i] == 0;
    }
    const size_t even = zeros[0] + zeros[2];
    const size_t odd = zeros[1] + zeros[3];
    if (length >= 4 && length % 4 == 0 && (even + odd) * 8 > sample * 5) {
        text.width = 4;
        text.big_endian = zeros[0] > zeros[3];
    } else if (length >= 2 &&
               (memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0)) {
        text.width = 2;
        text.big_endian = bytes[0] == 0xFE;
    } else if ((even > odd ? even - odd : odd - even) * 4 > sample) {
        text.width = 2;
        text.big_endian = even > odd;
    }
    return text;
}

static uint32_t next_unit(reader *text)
{
    if ((size_t)(text->end - text->at) < text->width) {
        text->at = text->end;
        return UINT32_MAX;
    }
    uint32_t unit = 0;
    for (size_t i = 0; i < text->width; i++) {
        unit = unit << 8 | text->at[text->big_endian ? i : text->width - 1 - i];
    }
    text->at += text->width;
    return unit;
}

static int32_t next_wide(reader *text)
{
    const uint32_t unit = next_unit(text);
    if (text->width == 2 && (unit & ~0x3FFU) == 0xD800) {
        reader after = *text;
        const uint32_t low = next_unit(&after);
        if ((low & ~0x3FFU) == 0xDC00) {
            *text = after;
            return (int32_t)(0x10000 + ((unit & 0x3FFU) << 10 | (low & 0x3FFU)));
        }
    }
    return unit > 0x10FFFF || (unit & ~0x7FFU) == 0xD800 ? INVALID : (int32_t)unit;
}

/* The spaces and dashes of Windows-1252, which the other Windows code pages share. */
static int32_t legacy_character(uint8_t byte)
{
    switch (byte) {
    case 0x96:
        return 0x2013;
    case 0x97:
        return 0x2014;
    case 0xA0:
    case 0xAD:
        return byte;
    default:
        return REPLACEMENT;
    }
}

static int32_t next_character(reader *text, bool lossy)
{
    int32_t character = INVALID;
    if (text->width > 1) {
        character = next_wide(text);
        return character == INVALID && lossy ? REPLACEMENT : character;
    }
    const uint8_t first = *text->at;
    size_t used = 0;
    character = lk_utf8_next((const char *)text->at, (size_t)(text->end - text->at), &used);
    text->at += used;
    return character == INVALID && lossy ? legacy_character(first) : character;
}

static int32_t plain_form(int32_t character, unsigned options)
{
    for (size_t i = 0; i < LK_COUNT(stand_ins) && character >= stand_ins[i].first; i++) {
        if (character <= stand_ins[i].last && (options & stand_ins[i].option) != 0) {
            return stand_ins[i].plain;
        }
    }
    return character;
}

/* Nearly all of a file is ASCII that needs no change. */
static bool copy_ascii(lk_buf *out, reader *text)
{
    const uint8_t *start = text->at;
    const uint8_t *at = start;
    while (text->width == 1 && at < text->end && (*at == '\n' || (*at >= ' ' && *at < 0x80))) {
        at++;
    }
    lk_buf_add(out, start, (size_t)(at - start));
    text->at = at;
    return at > start;
}

static lk_status refuse(lk_buf *out, size_t start, int32_t character, lk_error *err)
{
    size_t line = 1;
    for (size_t i = start; i < out->length; i++) {
        line += out->data[i] == '\n';
    }
    lk_buf_truncate(out, start);
    return character == 0
               ? LK_FAIL(err, LK_E_INPUT, "line %zu holds a NUL byte; this is not a text file",
                         line)
               : LK_FAIL(err, LK_E_INPUT,
                         "line %zu is not UTF-8 or UTF-16, perhaps a legacy code page; save the "
                         "file as UTF-8",
                         line);
}

lk_status lk_text_decode(lk_buf *out, const void *bytes, size_t length, unsigned options,
                         lk_error *err)
{
    const bool lossy = (options & LK_TEXT_LOSSY) != 0;
    const size_t start = out->length;
    reader text = open_text(length == 0 ? "" : bytes, length);
    bool after_return = false;
    lk_buf_reserve(out, length / text.width);
    while (text.at < text.end) {
        if (!after_return && copy_ascii(out, &text)) {
            continue;
        }
        const int32_t character = plain_form(next_character(&text, lossy), options);
        if (character == INVALID || (character == 0 && !lossy)) {
            return refuse(out, start, character, err);
        }
        const bool mark = character == 0xFEFF && out->length == start;
        if (character > 0 && !mark && !(after_return && character == '\n')) {
            lk_utf8_add(out, character == '\r' ? '\n' : character);
        }
        after_return = character == '\r';
    }
    return lk_buf_check(out, err);
}
