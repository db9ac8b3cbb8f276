#include "proto/text/armor.h"

#include <string.h>

#include "proto/text/encoding.h"
#include "proto/text/text.h"

static const char *const labels[LK_BLOCK_KINDS] = {
    [LK_BLOCK_SHARE] = "LATINKEY SHARE",          [LK_BLOCK_MANIFEST] = "LATINKEY MANIFEST",
    [LK_BLOCK_SEALED] = "LATINKEY SEALED SECRET", [LK_BLOCK_INVITATION] = "LATINKEY INVITATION",
    [LK_BLOCK_AGE] = "AGE ENCRYPTED FILE",        [LK_BLOCK_ENTRY] = "LATINKEY KIT ENTRY",
    [LK_BLOCK_APPROVAL] = "LATINKEY APPROVAL",    [LK_BLOCK_VETO] = "LATINKEY VETO",
};

static const struct {
    char utf8[4];
    uint8_t plain;
} dashes[] = {
    {"\u2010", '-'},        {"\u2011", '-'},        {"\u2012", '-'}, {"\u2013", LK_EN_DASH},
    {"\u2014", LK_EM_DASH}, {"\u2015", LK_EM_DASH}, {"\u2212", '-'}, {"\uFF0D", '-'},
};

/* A BEGIN or END line, with the dashes around it. */
typedef struct {
    lk_block_kind kind;
    bool begins;
    size_t start;
    size_t end;
} marker;

const char *lk_block_label(lk_block_kind kind)
{
    return labels[kind];
}

void lk_armor_write(lk_buf *out, lk_block_kind kind, const lk_buf *text)
{
    out->failed = out->failed || text->failed;
    lk_buf_reserve(out, text->length + text->length / LK_ARMOR_WIDTH + 2 * LK_ARMOR_WIDTH);
    lk_buf_printf(out, "-----BEGIN %s-----\n", labels[kind]);
    for (size_t at = 0; at < text->length; at += LK_ARMOR_WIDTH) {
        const size_t left = text->length - at;
        lk_buf_add(out, text->data + at, left < LK_ARMOR_WIDTH ? left : LK_ARMOR_WIDTH);
        lk_buf_add_byte(out, '\n');
    }
    lk_buf_printf(out, "-----END %s-----\n", labels[kind]);
}

void lk_armor_write_bytes(lk_buf *out, lk_block_kind kind, const lk_buf *bytes)
{
    LK_AUTO(lk_buf) text = {.failed = bytes->failed};
    lk_base64_add(&text, bytes->data, bytes->length, LK_BASE64);
    lk_armor_write(out, kind, &text);
}

/* Both base64 alphabets and the dot. Without branches, since the characters are secret. */
static bool belongs(uint8_t c)
{
    return ((unsigned)((c | 0x20U) - 'a' < 26) | (unsigned)(c - (unsigned)'-' < 13) |
            (unsigned)(c == '+') | (unsigned)(c == '_') | (unsigned)(c == '=')) != 0;
}

static void keep_block_characters(lk_buf *text)
{
    uint8_t *data = text->data;
    const size_t length = text->length;
    size_t kept = 0;
    for (size_t at = 0; at < length; at++) {
        const uint8_t c = data[at];
        if (belongs(c)) {
            data[kept++] = c;
        } else if (c == '\\' && (data[at + 1] == 'n' || data[at + 1] == 'r')) {
            at++; /* a line end, copied out of a JSON string */
        } else if (c >= 0xE0 && length - at >= 3) {
            for (size_t i = 0; i < LK_COUNT(dashes); i++) {
                if (memcmp(data + at, dashes[i].utf8, 3) == 0) {
                    data[kept++] = dashes[i].plain;
                    break;
                }
            }
        }
    }
    lk_buf_truncate(text, kept);
}

lk_status lk_armor_normalise(lk_buf *normal, const void *bytes, size_t length, lk_error *err)
{
    LK_TRY(lk_text_decode(normal, bytes, length, LK_TEXT_LOSSY, err));
    keep_block_characters(normal);
    return LK_OK;
}

static bool is_dash(uint8_t c)
{
    return c == '-' || c == LK_EN_DASH || c == LK_EM_DASH;
}

/* Moves past the words if they stand at `*at`, without their spaces. The text ends in a NUL. */
static bool take_words(const lk_buf *text, size_t *at, const char *words)
{
    size_t next = *at;
    for (; *words != '\0'; words++) {
        if (*words != ' ' && text->data[next++] != (uint8_t)*words) {
            return false;
        }
    }
    *at = next;
    return true;
}

static bool take_marker(marker *found, const lk_buf *text, size_t at)
{
    found->begins = take_words(text, &at, "BEGIN");
    if (!found->begins && !take_words(text, &at, "END")) {
        return false;
    }
    for (found->kind = 0; found->kind < LK_BLOCK_KINDS; found->kind++) {
        if (take_words(text, &at, labels[found->kind])) {
            found->end = at;
            return true;
        }
    }
    return false;
}

static bool find_marker(marker *found, const lk_buf *text, size_t from)
{
    for (size_t at = from; at < text->length; at++) {
        if (is_dash(text->data[at]) && take_marker(found, text, at + 1)) {
            found->start = at;
            return true;
        }
    }
    return false;
}

void lk_armor_write_prose(lk_buf *out, const char *text)
{
    const size_t start = out->length;
    lk_text_escape(out, text, strlen(text));
    LK_AUTO(lk_buf) normal = {0};
    lk_buf_add_text(&normal, lk_buf_text(out) + start);
    keep_block_characters(&normal);
    out->failed = out->failed || normal.failed;
    bool imitates = false;
    for (size_t at = 0; at < normal.length && !imitates; at++) {
        imitates = take_marker(&(marker){0}, &normal, at);
    }
    for (size_t at = start; imitates && at < out->length; at++) {
        if (out->data[at] >= 'A' && out->data[at] <= 'Z') {
            out->data[at] |= 0x20U;
        }
    }
}

bool lk_armor_next(lk_block *block, const lk_buf *normal, size_t *at)
{
    marker first;
    marker second;
    if (!find_marker(&first, normal, *at)) {
        return false;
    }
    *at = first.end;
    *block = (lk_block){first.kind, first.begins ? LK_BLOCK_NO_END : LK_BLOCK_NO_START, NULL, 0};
    if (!first.begins || !find_marker(&second, normal, first.end) || second.begins ||
        second.kind != first.kind) {
        return true;
    }
    /* No token starts or ends with a dash: the last byte of an Ed25519 signature is at most 16. */
    size_t start = first.end;
    size_t end = second.start;
    while (start < end && is_dash(normal->data[start])) {
        start++;
    }
    while (end > start && is_dash(normal->data[end - 1])) {
        end--;
    }
    *block = (lk_block){first.kind, LK_BLOCK_WHOLE, normal->data + start, end - start};
    *at = second.end;
    return true;
}

bool lk_age_is_binary(const void *bytes, size_t length)
{
    static const char start[] = "age-encryption.org/";
    return length >= sizeof start - 1 && memcmp(bytes, start, sizeof start - 1) == 0;
}
