#include "core/policy/rows.h"

#include <string.h>

#include "core/base/utf8.h"
#include "core/policy/name.h"
#include "core/policy/scan.h"

lk_heading lk_heading_of(const char *text, size_t length)
{
    static const char *const headings[] = {
        [LK_HEADING_HOLDER] = " holder holders holdername keyholder shareholder custodian ",
        [LK_HEADING_NAME] = " name names fullname displayname person nom nombre nome naam ",
        [LK_HEADING_FIRST_NAME] = " firstname givenname forename vorname prénom ",
        [LK_HEADING_SURNAME] = " lastname familyname surname nachname ",
        [LK_HEADING_USER] = " username ",
        [LK_HEADING_MAIL] = " email emails emailaddress ",
    };
    char word[24] = " ";
    size_t used = 1;
    for (size_t i = 0; i < length; i++) {
        if (text[i] == '\0' || used + 2 == sizeof word) {
            return LK_HEADING_NONE;
        }
        if (strchr(" _-:*", text[i]) == NULL) {
            word[used++] = (char)(text[i] >= 'A' && text[i] <= 'Z' ? text[i] - 'A' + 'a' : text[i]);
        }
    }
    word[used] = ' ';
    lk_heading kind = LK_HEADING_HOLDER;
    while (kind < LK_HEADING_NONE && strstr(headings[kind], word) == NULL) {
        kind++;
    }
    return kind;
}

/* The character at `*at` by its role: '\n', a separator, '"', ' ', '#', or 'a' for any other. */
static char next_role(const lk_list *rows, size_t *at)
{
    if (*at >= rows->length) {
        return '\n';
    }
    const int32_t point = lk_utf8_next(rows->text, rows->length, at);
    const lk_lexeme_kind kind = lk_scan_kind(point);
    const int32_t plain = kind == LK_LEXEME_COMMA ? ',' : point;
    if ((plain == ',' || plain == ';' || plain == '|' || plain == '\t') &&
        (rows->separator == 0 || rows->separator == plain)) {
        return (char)plain;
    }
    if (lk_scan_is_space(point)) {
        return lk_scan_is_break(point) && point != '\t' ? '\n' : ' ';
    }
    if (kind == LK_LEXEME_QUOTED) {
        return '"';
    }
    return point == '#' ? '#' : 'a';
}

static char role_at(const lk_list *rows, size_t at)
{
    return next_role(rows, &at);
}

static bool is_separator(char role)
{
    return strchr(",;|\t", role) != NULL;
}

static size_t skip_blanks(const lk_list *rows, size_t at)
{
    for (size_t next = at; next_role(rows, &next) == ' ';) {
        at = next;
    }
    return at;
}

/* "Guard #2" has no comment, and nor has a header whose first column is called "#". */
static bool comment_at(const lk_list *rows, size_t at, size_t row_start)
{
    if (role_at(rows, at) != '#') {
        return false;
    }
    const char after = role_at(rows, at + 1);
    if (at == row_start) {
        return !is_separator(after);
    }
    return (rows->text[at - 1] == ' ' || rows->text[at - 1] == '\t') &&
           (after == ' ' || after == '\n');
}

/* As in CSV, it may hold separators, line ends and doubled quotes. False unless it ends well. */
static bool read_quoted(lk_list *rows, lk_list_field *field)
{
    size_t at = rows->at;
    if (next_role(rows, &at) != '"') {
        return false;
    }
    const size_t first = at;
    while (at < rows->length) {
        const size_t before = at;
        if (next_role(rows, &at) != '"') {
            continue;
        }
        if (role_at(rows, at) == '"') {
            next_role(rows, &at);
            continue;
        }
        at = skip_blanks(rows, at);
        const char role = role_at(rows, at);
        if (role != '\n' && !is_separator(role) && !comment_at(rows, at, SIZE_MAX)) {
            return false;
        }
        *field = (lk_list_field){rows->text + first, before - first, rows->at, .quoted = true};
        rows->at = at;
        return true;
    }
    return false;
}

/* Leaves `rows->at` after the separator, or else at the row's comment or line end. */
static lk_list_field read_field(lk_list *rows, size_t row_start)
{
    rows->at = skip_blanks(rows, rows->at);
    lk_list_field field = {.text = rows->text + rows->at, .start = rows->at};
    read_quoted(rows, &field);
    while (role_at(rows, rows->at) != '\n' && !comment_at(rows, rows->at, row_start)) {
        const char role = next_role(rows, &rows->at);
        if (is_separator(role)) {
            field.separator = role;
            break;
        }
        if (role != ' ') {
            field.length = rows->at - field.start;
        }
    }
    return field;
}

static void read_row(lk_list *rows, lk_list_row *row)
{
    row->start = skip_blanks(rows, rows->at);
    row->count = row->width = row->filled = 0;
    for (bool more = true; more;) {
        const lk_list_field field = read_field(rows, row->start);
        more = field.separator != 0;
        if (row->count < LK_COUNT(row->fields)) {
            row->fields[row->count++] = field;
        }
        if (field.length > 0) {
            row->fields[row->count - 1] = field;
            row->width = row->count;
            row->filled++;
        }
    }
    row->end = rows->at;
    while (next_role(rows, &rows->at) != '\n') {
    }
}

static bool is_decoration(const char *text, size_t length)
{
    size_t at = 0;
    while (at < length && text[at] != '\0' && strchr("-=:|+`,; \t", text[at]) != NULL) {
        at++;
    }
    return at == length || (length == strlen("sep=;") && memcmp(text, "sep=", 4) == 0);
}

bool lk_list_next(lk_list *rows, lk_list_row *row)
{
    while (rows->at < rows->length) {
        read_row(rows, row);
        if (row->filled > 0 && !is_decoration(rows->text + row->start, row->end - row->start)) {
            return true;
        }
    }
    return false;
}

lk_status lk_list_take_header(lk_list *rows, const lk_list_row *row, lk_error *err)
{
    size_t column[LK_HEADING_NONE + 1] = {0};
    size_t count[LK_HEADING_NONE + 1] = {0};
    lk_heading best = LK_HEADING_NONE;
    for (size_t i = 0; i < row->width; i++) {
        const lk_heading kind = lk_heading_of(row->fields[i].text, row->fields[i].length);
        column[kind] = i;
        count[kind]++;
        best = kind < best ? kind : best;
    }
    if (best == LK_HEADING_NONE) {
        return LK_OK;
    }
    if (count[best] > 1) {
        return LK_FAIL(err, LK_E_POLICY,
                       "two columns could hold the names. Head the right one Holder, and no other");
    }
    const bool spread = best == LK_HEADING_FIRST_NAME && count[LK_HEADING_SURNAME] == 1;
    rows->separator = row->fields[0].separator;
    rows->columns = row->count;
    rows->name_column = column[best];
    rows->surname_column = spread ? column[LK_HEADING_SURNAME] : SIZE_MAX;
    return LK_OK;
}

lk_status lk_list_name(lk_name *name, const lk_list *rows, const lk_list_row *row, lk_error *err)
{
    if (row->width > rows->columns || (row->count == 1 && rows->columns > 1)) {
        return LK_FAIL(err, LK_E_POLICY,
                       "the header has %zu columns and this row has %zu. Give each holder one row "
                       "like the header, with no comma in the name, and remove any other text",
                       rows->columns, row->count);
    }
    if (rows->name_column >= row->count || row->fields[rows->name_column].length == 0) {
        return LK_FAIL(err, LK_E_POLICY, "column %zu has no name. Add it, or remove the row",
                       rows->name_column + 1);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_buf_add(&text, row->fields[rows->name_column].text, row->fields[rows->name_column].length);
    if (lk_heading_of(lk_buf_text(&text), text.length) != LK_HEADING_NONE) {
        return LK_FAIL(err, LK_E_POLICY, "this looks like a second header. Remove the row");
    }
    if (rows->surname_column < row->count) {
        const lk_list_field *surname = &row->fields[rows->surname_column];
        lk_buf_add_byte(&text, ' ');
        lk_buf_add(&text, surname->text, surname->length);
    }
    LK_TRY(lk_buf_check(&text, err));
    return lk_name_parse(name, lk_buf_text(&text), text.length, err);
}
