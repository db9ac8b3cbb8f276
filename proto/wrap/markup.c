/* HTML and XML. Most tags leave no trace, because word processors split words with them. */
#include "proto/wrap/wrappers.h"

enum {
    LONGEST_NAME = 32,
    LONG_VALUE = 48 /* of an attribute that might hold something */
};

/* Names without their prefix, between spaces. */
static const char line_tags[] = " p br div tr li h h1 h2 h3 h4 h5 h6 pre cr line-break dt dd title "
                                "figcaption blockquote textarea script si string value ";
static const char gap_tags[] = " td th tab s tc ";
static const char hidden_tags[] = " style deltext instrtext tracked-changes annotation ";

static const struct {
    char name[10];
    uint16_t character;
} entities[] = {
    {"amp", '&'},      {"lt", '<'},       {"gt", '>'},       {"quot", '"'},     {"apos", '\''},
    {"nbsp", ' '},     {"ensp", ' '},     {"emsp", ' '},     {"thinsp", ' '},   {"Tab", ' '},
    {"NewLine", '\n'}, {"plus", '+'},     {"equals", '='},   {"sol", '/'},      {"bsol", '\\'},
    {"lowbar", '_'},   {"UnderBar", '_'}, {"period", '.'},   {"colon", ':'},    {"hyphen", '-'},
    {"dash", '-'},     {"minus", '-'},    {"ndash", 0x2013}, {"mdash", 0x2014},
};

typedef struct {
    lk_buf text;
    lk_buf values;                 /* of attributes; they go after the text */
    char hiding[LONGEST_NAME + 3]; /* the element whose content is left out, or empty */
    bool found;
} reading;

static void reading_free(reading *read)
{
    lk_buf_free(&read->text);
    lk_buf_free(&read->values);
}

static long entity_value(const char *name, size_t length)
{
    if (*name == '#') {
        const bool hex = (name[1] | 0x20) == 'x';
        long value = 0;
        for (size_t i = hex ? 2 : 1; i < length && value >= 0 && value <= 0x10FFFF; i++) {
            const int32_t digit = lk_hex_value(name + i, 1);
            value = digit < 0 ? -1 : value * (hex ? 16 : 10) + digit;
        }
        return value == 150 || value == 151 ? value - 150 + 0x2013 : value; /* as Windows has it */
    }
    for (size_t i = 0; i < LK_COUNT(entities); i++) {
        if (strlen(entities[i].name) == length && memcmp(entities[i].name, name, length) == 0) {
            return entities[i].character;
        }
    }
    return 0; /* any other is no character of a block */
}

/* Each take_ function returns where to go on, or NULL if `at` starts no such thing. */
static const char *take_entity(reading *read, const char *at)
{
    const char *name = at + 1;
    size_t length = *name == '#';
    while (length < LONGEST_NAME &&
           (lk_is_ascii_letter(name[length]) || lk_is_ascii_digit(name[length]))) {
        length++;
    }
    if (length < 2 || name[length] != ';') {
        return NULL;
    }
    lk_add_character(&read->text, read->hiding[0] == '\0' ? entity_value(name, length) : 0);
    read->found = true;
    return name + length + 1;
}

static const char *take_section(reading *read, const char *at)
{
    const bool data = strncmp(at, "<![CDATA[", 9) == 0;
    if (!data && strncmp(at, "<!--", 4) != 0) {
        return NULL;
    }
    at += data ? 9 : 4;
    const char *end = strstr(at, data ? "]]>" : "-->");
    const size_t length = end != NULL ? (size_t)(end - at) : strlen(at);
    lk_buf_add(&read->text, at, data ? length : 0);
    read->found = true;
    return at + length + (end != NULL ? 3 : 0);
}

/* Writes " name ", in lower case and without its prefix. */
static const char *take_name(char *name, const char *at)
{
    size_t length = 0;
    name[0] = ' ';
    for (; lk_is_ascii_letter(*at) || lk_is_ascii_digit(*at) || lk_is_one_of(*at, ":-_"); at++) {
        if (*at == ':') {
            length = 0;
        } else if (length < LONGEST_NAME) {
            name[++length] = (char)(*at | 0x20);
        }
    }
    memcpy(name + length + 1, " ", 2);
    return at;
}

/* Returns the tag's '>'. No search passes a '<', so none is made twice. */
static const char *take_attributes(reading *read, const char *at)
{
    for (; *(at += strcspn(at, "<>=")) == '='; at++) {
        if (at[1] != '"' && at[1] != '\'') {
            continue;
        }
        const lk_text_line value = {at + 2, at + 2 + strcspn(at + 2, at[1] == '"' ? "\"<" : "'<")};
        if (*value.end != at[1]) {
            at++;
            continue;
        }
        if (lk_line_length(value) >= LONG_VALUE &&
            (lk_line_has(value, "BEGIN") || lk_line_has(value, "base64,"))) {
            lk_buf_add_text(&read->values, "\n\n");
            lk_buf_add(&read->values, value.start, lk_line_length(value));
        }
        at = value.end;
    }
    return *at == '>' ? at : NULL;
}

static const char *take_tag(reading *read, const char *at)
{
    const bool closes = at[1] == '/';
    const bool declares = at[1] == '!' || at[1] == '?';
    const char *start = at + 1 + (closes || declares);
    char name[sizeof read->hiding];
    const char *end = take_name(name, start);
    if (!declares && (!lk_is_ascii_letter(*start) || !lk_is_one_of(*end, " \t\n/>"))) {
        return NULL;
    }
    if ((end = take_attributes(read, end)) == NULL) {
        return NULL;
    }
    read->found = true;
    if (read->hiding[0] != '\0') {
        read->hiding[0] = closes && strcmp(name, read->hiding) == 0 ? '\0' : ' ';
    } else if (strstr(hidden_tags, name) != NULL && !closes && end[-1] != '/') {
        memcpy(read->hiding, name, strlen(name) + 1);
    } else if (strstr(line_tags, name) != NULL) {
        const bool fresh = read->text.length > 0 && read->text.data[read->text.length - 1] == '\n';
        lk_buf_add(&read->text, "\n", !fresh && end[1] != '\n');
    } else if (strstr(gap_tags, name) != NULL) {
        lk_buf_add_byte(&read->text, ' ');
    } else if (strcmp(name, " nobreakhyphen ") == 0) {
        lk_buf_add(&read->text, "-", !closes);
    }
    return end + 1;
}

lk_status lk_peel_markup(lk_parts *parts, const char *text, size_t length)
{
    if (strcspn(text, "<&") == length) {
        return LK_OK;
    }
    LK_AUTO(reading) read = {0};
    for (const char *at = text; *at != '\0';) {
        const char *next = *at == '&' ? take_entity(&read, at) : NULL;
        if (*at == '<' && (next = take_section(&read, at)) == NULL) {
            next = take_tag(&read, at);
        }
        if (next == NULL) {
            next = at + 1 + strcspn(at + 1, "<&");
            lk_buf_add(&read.text, at, read.hiding[0] == '\0' ? (size_t)(next - at) : 0);
        }
        at = next;
    }
    lk_buf_add(&read.text, read.values.data, read.values.length);
    read.text.failed |= read.values.failed;
    return read.found ? parts->give(parts, &read.text) : LK_OK;
}
