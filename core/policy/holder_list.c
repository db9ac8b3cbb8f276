/*
 * A threshold and its holders: one line of names, a name on each line, or a table with a header.
 * Whatever else could be read two ways is refused, since one person with two shares counts twice.
 */
#include <string.h>
#include <strings.h>

#include "core/base/memory.h"
#include "core/policy/formula.h"
#include "core/policy/name.h"
#include "core/policy/policy.h"
#include "core/policy/rows.h"
#include "core/policy/scan.h"

typedef struct {
    lk_list rows;
    lk_list_row row;
    size_t place; /* the byte that an error is about */
    bool spaced;  /* some name has a space and no quotes */
    size_t count;
    lk_name names[LK_MAX_HOLDERS];
    lk_list_field column[LK_MAX_HOLDERS]; /* the names again, if each has a line */
} reader;

static lk_name shown(const lk_list_field *field)
{
    return lk_scan_show(field->text, field->length);
}

static lk_heading heading_of(const lk_list_field *field)
{
    return lk_heading_of(field->text, field->length);
}

static lk_status add_name(reader *list, const lk_list_field *field, lk_error *err)
{
    list->place = field->start;
    LK_TRY(lk_check_holder_count(list->count + 1, err));
    if (field->length == 0 && !field->quoted) {
        return LK_FAIL(err, LK_E_POLICY, "a name is missing before this separator");
    }
    size_t words = 0;
    bool joined = false;
    lk_lexeme word = lk_scan_lexeme(field->text, field->length, 0);
    for (; !field->quoted && word.kind != LK_LEXEME_END; words++) {
        joined = joined || word.kind == LK_LEXEME_AND || word.kind == LK_LEXEME_OR;
        word = lk_scan_lexeme(field->text, field->length, word.end);
    }
    if (words > 1 && joined) {
        return LK_FAIL(err, LK_E_POLICY,
                       "is \"%s\" one holder? Separate names with commas alone, or put a single "
                       "name in double quotes",
                       shown(field).text);
    }
    list->spaced = list->spaced || words > 1;
    return lk_name_parse(&list->names[list->count++], field->text, field->length, err);
}

static bool is_address(const lk_list_field *field)
{
    return memchr(field->text, '@', field->length) != NULL;
}

/* Whether the address starts with the name's first word, as in "Ann Lee, ann.lee@example.org". */
static bool is_address_of(const lk_list_field *address, const lk_list_field *name)
{
    const lk_lexeme word = lk_scan_lexeme(name->text, name->length, 0);
    return is_address(address) && !is_address(name) && word.length < address->length &&
           strncasecmp(address->text, word.text, word.length) == 0 &&
           strchr("@._-", address->text[word.length]) != NULL;
}

/* A table that has lost its line ends or its columns, or has only one row. */
static lk_status check_no_addresses(const lk_list_field *fields, size_t count, lk_error *err)
{
    bool alternate = count >= 4 && count % 2 == 0;
    for (size_t i = 1; i < count; i++) {
        alternate = alternate && is_address(&fields[i - 1]) != is_address(&fields[i]);
    }
    for (size_t i = 1; i < count; i++) {
        const lk_list_field *a = &fields[i - 1];
        const lk_list_field *b = &fields[i];
        if (heading_of(a) != LK_HEADING_NONE && heading_of(b) == LK_HEADING_MAIL) {
            return LK_FAIL(err, LK_E_POLICY,
                           "this is a table's header. Put each holder on a line below it");
        }
        if (alternate || is_address_of(a, b) || is_address_of(b, a)) {
            return LK_FAIL(err, LK_E_POLICY,
                           "it is ambiguous whether \"%s\" and \"%s\" are two holders, or one with "
                           "an address. Name each holder once; if they are two, use a policy",
                           shown(a).text, shown(b).text);
        }
    }
    return LK_OK;
}

static lk_status refuse_pair(const lk_list_field *pair, lk_error *err)
{
    return LK_FAIL(err, LK_E_POLICY,
                   "the %s are ambiguous: are \"%s\" and \"%s\" one holder or two? Write one name "
                   "on each line, with no comma (Ann Lee), or all names on one line with commas "
                   "alone. A table needs a header with a column called Name",
                   pair[0].separator == ',' ? "commas" : "columns", shown(&pair[0]).text,
                   shown(&pair[1]).text);
}

/* Mail programs write "Lee, Ann; Ray, Bob". */
static lk_status check_no_surnames(const lk_list_row *row, lk_error *err)
{
    bool all_pairs = row->width >= 4;
    for (size_t first = 0, last = 0; last < row->width; last++) {
        if (row->fields[last].separator == ',' && last + 1 < row->width) {
            continue;
        }
        const lk_list_field *group = &row->fields[first];
        const bool pair = last == first + 1;
        const bool lower_case = group->length > 0 && group->text[0] >= 'a' && group->text[0] <= 'z';
        if (pair && row->width > 2 && !lower_case) {
            return refuse_pair(group, err);
        }
        all_pairs = all_pairs && pair;
        first = last + 1;
    }
    return all_pairs ? refuse_pair(row->fields, err) : LK_OK;
}

static lk_status read_line(reader *list, lk_error *err)
{
    LK_TRY(check_no_addresses(list->row.fields, list->row.width, err));
    LK_TRY(check_no_surnames(&list->row, err));
    /* Tabs also indent and align. */
    for (size_t i = 0; i < list->row.width; i++) {
        const lk_list_field *field = &list->row.fields[i];
        const bool by_tab = field->separator == '\t' || (i > 0 && field[-1].separator == '\t');
        if (field->length > 0 || !by_tab) {
            LK_TRY(add_name(list, field, err));
        }
    }
    return LK_OK;
}

/* "Name", or "Name Email" above columns that only spaces divide. */
static bool is_header(const lk_list_field *field)
{
    const lk_lexeme first = lk_scan_lexeme(field->text, field->length, 0);
    const char *rest = field->text + first.end;
    const size_t length = field->length - first.end;
    return heading_of(field) != LK_HEADING_NONE ||
           (lk_heading_of(first.text, first.length) != LK_HEADING_NONE &&
            (lk_heading_of(rest, length) != LK_HEADING_NONE ||
             (length > 2 && memcmp(rest, "  ", 2) == 0)));
}

static lk_status read_column(reader *list, lk_error *err)
{
    const lk_list_row *row = &list->row;
    for (bool first = true; lk_list_next(&list->rows, &list->row); first = false) {
        const lk_list_field *field = row->fields;
        while (field->length == 0) {
            field++;
        }
        list->place = field->start;
        if (row->filled > 1) {
            const lk_list_field pair[] = {*field, row->fields[row->width - 1]};
            return refuse_pair(pair, err);
        }
        if (first && heading_of(field) != LK_HEADING_NONE) {
            continue;
        }
        if (is_header(field)) {
            return LK_FAIL(err, LK_E_POLICY,
                           "is \"%s\" a holder or a header? Keep only the names, one on each line; "
                           "if it is a holder, use a policy",
                           shown(field).text);
        }
        LK_TRY(add_name(list, field, err));
        const char *name = list->names[list->count - 1].text;
        list->column[list->count - 1] = (lk_list_field){.text = name, .length = strlen(name)};
    }
    list->place = 0;
    return check_no_addresses(list->column, list->count, err);
}

static lk_status read_table(reader *list, lk_error *err)
{
    while (lk_list_next(&list->rows, &list->row)) {
        list->place = list->row.start;
        LK_TRY(lk_check_holder_count(list->count + 1, err));
        LK_TRY(lk_list_name(&list->names[list->count++], &list->rows, &list->row, err));
    }
    return LK_OK;
}

static lk_status read_names(reader *list, lk_error *err)
{
    const lk_list start = list->rows;
    size_t row_count = 0;
    while (lk_list_next(&list->rows, &list->row)) {
        row_count++;
    }
    /* A header is the first row of several fields. Any rows above it are a title. */
    list->rows = start;
    size_t number = 0;
    while (lk_list_next(&list->rows, &list->row)) {
        list->place = list->row.start;
        if (row_count == 1) {
            return read_line(list, err);
        }
        if (++number < row_count && list->row.filled > 1) {
            LK_TRY(lk_list_take_header(&list->rows, &list->row, err));
            break;
        }
    }
    if (list->rows.columns > 0) {
        return read_table(list, err);
    }
    list->rows = start;
    return read_column(list, err);
}

static lk_status read_list(reader *list, lk_error *err)
{
    const lk_status status = read_names(list, err);
    if (status != LK_OK) {
        lk_scan_locate(err, "holder list", list->rows.text, list->place);
        return status;
    }
    if (list->count == 0) {
        return LK_FAIL(err, LK_E_POLICY, "the holder list is empty. Write it as ann,bob,cat");
    }
    if (list->count == 1 && list->spaced) {
        return LK_FAIL(err, LK_E_POLICY,
                       "is \"%s\" one holder or several? Separate names with commas, or put a "
                       "single name in double quotes",
                       list->names[0].text);
    }
    return lk_names_check(list->names, list->count, err);
}

lk_status lk_policy_from_threshold(lk_policy *policy, size_t threshold, const char *holders,
                                   size_t length, lk_error *err)
{
    *policy = (lk_policy){0};
    LK_TRY(lk_check_policy_length(length, err));
    LK_AUTO_FREE reader *list = lk_alloc(1, sizeof *list);
    if (list == NULL) {
        return LK_NO_MEMORY(err);
    }
    list->rows = (lk_list){.text = holders, .length = length};
    LK_TRY(read_list(list, err));
    LK_TRY(lk_check_threshold(threshold, list->count, err));
    LK_AUTO(lk_buf) text = {0};
    lk_buf_printf(&text, "%zu of (", threshold);
    for (size_t i = 0; i < list->count; i++) {
        lk_name_write(&text, &list->names[i]);
        lk_buf_add_text(&text, i + 1 < list->count ? ", " : ")");
    }
    LK_TRY(lk_buf_check(&text, err));
    return lk_policy_parse(policy, lk_buf_text(&text), text.length, err);
}
