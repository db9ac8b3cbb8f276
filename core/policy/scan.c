#include "core/policy/scan.h"

#include <string.h>
#include <strings.h>
#include <utf8proc.h>

#include "core/base/utf8.h"

enum {
    ZERO_WIDTH_SPACE = 0x200B,
    BYTE_ORDER_MARK = 0xFEFF
};

lk_name lk_scan_show(const char *text, size_t length)
{
    static const char key[] = "AGE-SECRET-KEY-";
    if (length >= sizeof key && strncasecmp(text, key, sizeof key - 1) == 0) {
        return (lk_name){"AGE-SECRET-KEY-..."}; /* a private key, given in the wrong place */
    }
    lk_name shown = {0};
    size_t used = 0;
    size_t at = 0;
    while (at < length && used < LK_MAX_NAME / 2) {
        const size_t start = at;
        if (lk_utf8_is_printable(lk_utf8_next(text, length, &at))) {
            memcpy(shown.text + used, text + start, at - start);
            used += at - start;
        } else {
            shown.text[used++] = '?';
        }
    }
    if (at < length) {
        memcpy(shown.text + used, "...", sizeof "...");
    }
    return shown;
}

void lk_scan_locate(lk_error *err, const char *what, const char *text, size_t offset)
{
    size_t position = 1;
    size_t line = 1;
    size_t column = 1;
    for (size_t at = 0; at < offset;) {
        const int32_t point = lk_utf8_next(text, offset, &at);
        const size_t width = point == BYTE_ORDER_MARK ? 0 : 1;
        position += width;
        column += width;
        if (point == '\n' || (point == '\r' && (at == offset || text[at] != '\n'))) {
            line++;
            column = 1;
        }
    }
    if (line == 1) {
        lk_error_prefix(err, "%s, position %zu", what, position);
    } else {
        lk_error_prefix(err, "%s, position %zu (line %zu, column %zu)", what, position, line,
                        column);
    }
}

lk_lexeme_kind lk_scan_keyword(const char *word, size_t length)
{
    static const char *const keywords[] = {"and", "or", "of"};
    static const lk_lexeme_kind kinds[] = {LK_LEXEME_AND, LK_LEXEME_OR, LK_LEXEME_OF};
    for (size_t i = 0; i < LK_COUNT(keywords); i++) {
        if (length == strlen(keywords[i]) && strncasecmp(word, keywords[i], length) == 0) {
            return kinds[i];
        }
    }
    return LK_LEXEME_WORD;
}

bool lk_scan_is_break(int32_t point)
{
    return (point >= '\t' && point <= '\r') || point == 0x85 || point == 0x2028 || point == 0x2029;
}

bool lk_scan_is_space(int32_t point)
{
    return lk_scan_is_break(point) || point == ZERO_WIDTH_SPACE || point == BYTE_ORDER_MARK ||
           utf8proc_category(point) == UTF8PROC_CATEGORY_ZS;
}

/* Word processors curl quotes, and East Asian keyboards widen signs. */
lk_lexeme_kind lk_scan_kind(int32_t point)
{
    switch (point) {
    case '(':
    case 0xFF08:
        return LK_LEXEME_OPEN;
    case ')':
    case 0xFF09:
        return LK_LEXEME_CLOSE;
    case ',':
    case 0x60C:
    case 0x3001:
    case 0xFF0C:
        return LK_LEXEME_COMMA;
    case '*':
    case 0xFF0A:
        return LK_LEXEME_TIMES;
    case ';':
        return LK_LEXEME_SEMICOLON;
    case '"':
    case 0x201C:
    case 0x201D:
    case 0x201E:
        return LK_LEXEME_QUOTED;
    default:
        return LK_LEXEME_WORD;
    }
}

static void finish_word(lk_lexeme *token, const char *text, size_t length)
{
    for (size_t at = token->end; at < length; token->end = at) {
        const int32_t point = lk_utf8_next(text, length, &at);
        if (lk_scan_is_space(point) || lk_scan_kind(point) != LK_LEXEME_WORD) {
            break;
        }
    }
    token->length = token->end - token->start;
    token->kind = lk_scan_keyword(token->text, token->length);
}

static void finish_quoted(lk_lexeme *token, const char *text, size_t length)
{
    const size_t first = token->end;
    for (size_t at = first; at < length;) {
        const size_t before = at;
        const int32_t point = lk_utf8_next(text, length, &at);
        if (lk_scan_is_break(point)) {
            break;
        }
        if (lk_scan_kind(point) == LK_LEXEME_QUOTED) {
            token->text = text + first;
            token->length = before - first;
            token->end = at;
            return;
        }
    }
    token->kind = LK_LEXEME_UNCLOSED;
}

lk_lexeme lk_scan_lexeme(const char *text, size_t length, size_t from)
{
    lk_lexeme token = {.kind = LK_LEXEME_END, .start = from, .end = from, .text = ""};
    for (size_t at = from; at < length;) {
        const size_t start = at;
        const int32_t point = lk_utf8_next(text, length, &at);
        if (!lk_scan_is_space(point)) {
            token = (lk_lexeme){lk_scan_kind(point), start, at, text + start, at - start};
            break;
        }
    }
    if (token.kind == LK_LEXEME_WORD) {
        finish_word(&token, text, length);
    } else if (token.kind == LK_LEXEME_QUOTED) {
        finish_quoted(&token, text, length);
    }
    return token;
}
