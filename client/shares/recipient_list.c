#include "client/shares/recipient_list.h"

#include <string.h>

#include "client/cli/input.h"
#include "core/base/memory.h"
#include "core/policy/rows.h"
#include "proto/text/text.h"

enum {
    MAX_RECIPIENTS_FILE = 1024 * 1024
};

/* Whatever a table, a spreadsheet or a JSON object puts around a name and a key. */
static const char separators[] = " \t\r\n=:,;|\"{}`";

static char *trimmed(char *text)
{
    text += strspn(text, separators);
    for (size_t end = strlen(text); end > 0 && strchr(separators, text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

/* The first word that is a key of any kind, or NULL. One that may be age's comes before others. */
static char *find_key(char *text)
{
    char *other = NULL;
    for (char *word = text; *word != '\0'; word += strspn(word, separators)) {
        const size_t length = strcspn(word, separators);
        const lk_key_kind kind = lk_key_kind_of(word, length);
        if (kind == LK_KEY_AGE || kind == LK_KEY_PRIVATE) {
            return word;
        }
        if (kind != LK_KEY_NONE && other == NULL) {
            other = word;
        }
        word += length;
    }
    return other;
}

static lk_status refuse_keyless(lk_error *err)
{
    return LK_FAIL(err, LK_E_USAGE,
                   "found no key. Give a holder's name and their age public key of 62 characters, "
                   "as in ann=age1...");
}

/* Takes the key out of the line, which then ends before it. `*rest` is what followed. */
static lk_status cut_key(lk_age_address *address, char **rest, char *line, lk_error *err)
{
    char *key = find_key(line);
    if (key == NULL) {
        return refuse_keyless(err);
    }
    *rest = key + strcspn(key, separators);
    if (**rest != '\0') {
        *(*rest)++ = '\0';
    }
    for (char *mark = strchr(*rest, '#'); mark != NULL; mark = strchr(mark + 1, '#')) {
        if (mark == *rest || strchr(separators, mark[-1]) != NULL) {
            *mark = '\0';
        }
    }
    lk_age_recipient recipient;
    LK_TRY(lk_age_recipient_parse(&recipient, key, err));
    const char *second = find_key(*rest);
    if (second != NULL && lk_key_kind_of(second, strcspn(second, separators)) <= LK_KEY_PRIVATE) {
        return LK_FAIL(err, LK_E_INPUT,
                       "there are two keys. Give each holder one key, on a line of their own");
    }
    *address = lk_age_recipient_text(&recipient);
    *key = '\0';
    return LK_OK;
}

/* `name` is NULL unless a table has given it. */
static lk_status add_line(lk_deal_request *request, char *line, const char *name, lk_error *err)
{
    lk_age_address key;
    char *rest = NULL;
    LK_TRY(cut_key(&key, &rest, line, err));
    if (name == NULL) {
        name = trimmed(line);
        name = name[0] != '\0' ? name : trimmed(rest);
    }
    if (name[0] == '\0') {
        return LK_FAIL(err, LK_E_USAGE, "the key has no holder's name. Write it as ann=age1...");
    }
    if (strpbrk(name, ",;|\t") != NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "there are several columns beside the key. Keep only the name, with no "
                       "comma in it, or add a header such as Name,Team,Key");
    }
    return lk_recipients_add(&request->recipients, name, key.text, err);
}

lk_status lk_recipient_pair_read(lk_deal_request *request, const char *text, size_t length,
                                 lk_error *err)
{
    LK_AUTO(lk_buf) line = {0};
    lk_buf_add(&line, text, length);
    LK_TRY(lk_buf_check(&line, err));
    return length == 0 ? refuse_keyless(err) : add_line(request, (char *)line.data, NULL, err);
}

static lk_status add_row(lk_deal_request *request, lk_rows *rows, const lk_list_row *row,
                         bool started, lk_error *err)
{
    LK_AUTO(lk_buf) copy = {0};
    lk_buf_add(&copy, rows->text + row->start, row->end - row->start);
    LK_TRY(lk_buf_check(&copy, err));
    char *line = trimmed((char *)copy.data);
    if (line[0] == '\0' || line[0] == '#' || rows->text[row->start] == '`') {
        return LK_OK;
    }
    /* Passing over a title is safe: a holder who is left without a key is refused later. */
    if (!started && rows->columns == 0 && find_key(line) == NULL) {
        return row->filled > 2 ? lk_rows_take_header(rows, row, err) : LK_OK;
    }
    if (rows->columns == 0 || row->count == 1) {
        return add_line(request, line, NULL, err);
    }
    lk_name name;
    LK_TRY(lk_rows_name(&name, rows, row, err));
    return add_line(request, line, name.text, err);
}

lk_status lk_recipient_list_read(lk_deal_request *request, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_input_text(&text, path, MAX_RECIPIENTS_FILE, LK_TEXT_SPACES | LK_TEXT_QUOTES, err));
    const size_t before = request->recipients.count;
    lk_rows rows = {.text = lk_buf_text(&text), .length = text.length};
    lk_list_row row;
    while (lk_rows_next(&rows, &row)) {
        const lk_status status =
            add_row(request, &rows, &row, request->recipients.count > before, err);
        if (status != LK_OK) {
            size_t number = 1;
            for (size_t at = 0; at < row.start; at++) {
                number += rows.text[at] == '\n';
            }
            lk_error_prefix(err, "%s, line %zu", lk_input_name(path), number);
            return status;
        }
    }
    if (request->recipients.count == before) {
        return LK_FAIL(err, LK_E_INPUT, "%s names no recipient. Write lines like: ann age1...",
                       lk_input_name(path));
    }
    return LK_OK;
}
