/* The text of an RTF document, without its tables of fonts, pictures, headers and footers. */
#include "proto/wrap/wrappers.h"

enum {
    DEEPEST = 64, /* groups below this share one state */
    LONGEST_WORD = 32
};

/* Between spaces. */
static const char hidden_words[] = " fonttbl colortbl stylesheet info pict object header headerl "
                                   "headerr headerf footer footerl footerr footerf deleted ";
static const char line_words[] = " par line row sect page ";

typedef struct {
    bool hidden;
    uint8_t stand_ins; /* characters after each \u, for readers that lack Unicode */
} group;

typedef struct {
    lk_buf *out;
    const char *at;
    const char *end;
    size_t depth;
    size_t to_skip;
    group groups[DEEPEST];
} reading;

static group *current(reading *read)
{
    return &read->groups[read->depth < DEEPEST ? read->depth : DEEPEST - 1];
}

static void put(reading *read, long character)
{
    if (read->to_skip > 0) {
        read->to_skip--;
    } else if (!current(read)->hidden) {
        lk_add_character(read->out, character);
    }
}

static long take_number(reading *read)
{
    const bool negative = *read->at == '-' && lk_is_ascii_digit(read->at[1]);
    long number = 0;
    for (read->at += negative; lk_is_ascii_digit(*read->at); read->at++) {
        number = number < 100000000 ? number * 10 + (*read->at - '0') : number;
    }
    return negative ? -number : number;
}

static void take_word(reading *read)
{
    char word[LONGEST_WORD + 3] = " ";
    size_t length = 1;
    for (; lk_is_ascii_letter(*read->at); read->at++) {
        word[length] = *read->at;
        length += length <= LONGEST_WORD;
    }
    word[length] = ' ';
    const bool numbered = lk_is_ascii_digit(*read->at);
    const long number = take_number(read);
    read->at += *read->at == ' ';
    if (strcmp(word, " u ") == 0) {
        read->to_skip = 0;
        put(read, number < 0 ? number + 0x10000 : number);
        read->to_skip = current(read)->stand_ins;
    } else if (strcmp(word, " uc ") == 0) {
        current(read)->stand_ins = (uint8_t)number;
    } else if (strstr(hidden_words, word) != NULL) {
        current(read)->hidden = !numbered || number != 0;
    } else if (strstr(line_words, word) != NULL) {
        put(read, '\n');
    } else if (strstr(" tab cell ", word) != NULL) {
        put(read, ' ');
    } else if (strstr(" endash emdash ", word) != NULL) {
        put(read, word[2] == 'n' ? 0x2013 : 0x2014);
    }
}

static void take_control(reading *read)
{
    const char c = *read->at;
    if (lk_is_ascii_letter(c)) {
        take_word(read);
        return;
    }
    read->at += c != '\0';
    const int32_t byte = c == '\'' ? lk_hex_value(read->at, 2) : -1;
    if (byte >= 0) {
        read->at += 2;
        put(read, byte == 0x96 || byte == 0x97 ? byte - 0x96 + 0x2013 : byte);
    } else if (c == '*') {
        current(read)->hidden = true;
    } else if (c == '_' || c == '~') {
        put(read, c == '_' ? '-' : ' ');
    } else if (lk_is_one_of(c, "\\{}\n")) {
        put(read, c);
    }
}

lk_status lk_peel_rtf(lk_parts *parts, const char *text, size_t length)
{
    const char *start = strstr(text, "{\\rtf");
    if (start == NULL) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) out = {0};
    lk_buf_add(&out, text, (size_t)(start - text));
    reading read = {.out = &out, .at = start, .end = text + length, .groups = {{false, 1}}};
    while (read.at < read.end) {
        const char c = *read.at++;
        if (c == '{') {
            const group outer = *current(&read);
            read.depth++;
            *current(&read) = outer;
        } else if (c == '}') {
            read.depth -= read.depth > 0;
            read.to_skip = 0;
        } else if (c == '\\' && read.depth > 0) {
            take_control(&read);
        } else if ((c & 0x80) != 0) {
            lk_buf_add(&out, &c, !current(&read)->hidden);
        } else if (c != '\n' || read.depth == 0) {
            put(&read, c);
        }
    }
    return parts->give(parts, &out);
}
