#include "client/shares/recipient_list.h"

#include <string.h>

#include "client/cli/input.h"
#include "client/keys/public_keys.h"
#include "core/policy/rows.h"
#include "host/files.h"
#include "proto/text/text.h"

enum {
    MAX_RECIPIENTS_FILE = 1024 * 1024
};

static const char separators[] = LK_KEY_SEPARATORS;

static char *trimmed(char *text)
{
    text += strspn(text, separators);
    for (size_t end = strlen(text); end > 0 && strchr(separators, text[end - 1]) != NULL; end--) {
        text[end - 1] = '\0';
    }
    return text;
}

static bool has_key(const char *line)
{
    lk_found_key found;
    return lk_key_line_next(&found, line) || found.kind != LK_KEY_NONE;
}

static lk_status refuse_keyless(lk_error *err)
{
    return LK_FAIL(err, LK_E_USAGE,
                   "found no key. Give a holder's name and their public key or its file, as in "
                   "ann=age1... or ann=ann.pub");
}

/* Whether `word` may be the name of another holder than `name`. */
static bool may_be_another(const lk_deal_request *request, const char *name, const char *word)
{
    if (request->policy == NULL) {
        return strchr(word, '@') == NULL;
    }
    const size_t length = strlen(word);
    for (const char *at = request->policy; (at = strstr(at, word)) != NULL; at++) {
        if (strchr(" ,)*\"", at[length]) != NULL &&
            (at == request->policy || strchr(" ,(\"", at[-1]) != NULL)) {
            return strcmp(word, name) != 0;
        }
    }
    return false;
}

/* A name between two keys must not give one holder's share to the next holder's key. */
static lk_status check_gap(const lk_deal_request *request, const char *name,
                           const lk_found_key *before, const lk_found_key *after, lk_error *err)
{
    LK_AUTO(lk_buf) gap = {0};
    lk_buf_add(&gap, before->end, (size_t)(after->options - before->end));
    lk_buf_add_byte(&gap, ' ');
    LK_TRY(lk_buf_check(&gap, err));
    const bool assigns = strpbrk(lk_buf_text(&gap), "=:") != NULL;
    const char *words = trimmed((char *)gap.data);
    const char *last = words + strlen(words);
    while (last > words && strchr(separators, last[-1]) == NULL) {
        last--;
    }
    if (words[0] == '\0' ||
        (before->kind == LK_KEY_SSH && !assigns && !may_be_another(request, name, last))) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_INPUT,
                   "there are two keys with words between them. Give each holder a line of their "
                   "own, and start a remark with #");
}

/* The name is what precedes the keys, or else what follows them. */
static lk_status find_name(lk_buf *name, const char *line, const lk_found_key *first, lk_error *err)
{
    lk_found_key last = *first;
    for (lk_found_key next; lk_key_line_next(&next, last.end);) {
        last = next;
    }
    const bool precedes = line + strspn(line, separators) < first->options;
    const char *start = precedes ? line : last.end;
    /* The comment of an SSH key is not the name if another column follows. */
    const char *column = start + strcspn(start, ",;|\t");
    if (!precedes && last.kind == LK_KEY_SSH &&
        column + strspn(column, separators) < lk_key_line_end(start)) {
        start = column;
    }
    lk_buf_add(name, start, (size_t)((precedes ? first->options : lk_key_line_end(start)) - start));
    lk_buf_add_byte(name, ' ');
    return lk_buf_check(name, err);
}

/* `name` is NULL unless a table has given it. */
static lk_status add_line(lk_deal_request *request, const char *line, const char *name,
                          lk_error *err)
{
    lk_found_key key;
    if (!lk_key_line_next(&key, line) && key.kind == LK_KEY_NONE) {
        return refuse_keyless(err);
    }
    LK_AUTO(lk_buf) beside = {0};
    if (name == NULL) {
        LK_TRY(find_name(&beside, line, &key, err));
        name = trimmed((char *)beside.data);
    }
    if (name[0] == '\0' && key.kind != LK_KEY_PRIVATE) {
        return LK_FAIL(err, LK_E_USAGE, "the key has no holder's name. Write it as ann=age1...");
    }
    if (strpbrk(name, ",;|\t") != NULL) {
        return LK_FAIL(err, LK_E_INPUT,
                       "there are several columns beside the key. Keep only the name, with no "
                       "comma in it, or add a header such as Name,Team,Key");
    }
    LK_TRY(lk_public_keys_add_found(&request->recipients, name, &key, err));
    for (lk_found_key next; lk_key_line_next(&next, key.end); key = next) {
        LK_TRY(check_gap(request, name, &key, &next, err));
        LK_TRY(lk_public_keys_add_found(&request->recipients, name, &next, err));
    }
    return LK_OK;
}

/* Takes NAME=FILE and NAME=LINES too. A relative path starts at `folder`, unless that is NULL. */
static lk_status add_pair(lk_deal_request *request, char *text, const char *folder, lk_error *err)
{
    char *value = text + strcspn(text, "=");
    if (*value++ == '\0' || value[strspn(value, " \t\n")] == '\0') {
        return add_line(request, text, NULL, err);
    }
    lk_path path;
    const bool is_file = lk_public_keys_path(&path, value, folder) || !has_key(text);
    if (!is_file && strchr(value, '\n') == NULL) {
        return add_line(request, text, NULL, err);
    }
    text[strcspn(text, "=")] = '\0';
    return is_file ? lk_public_keys_add_file(&request->recipients, trimmed(text), path.text, err)
                   : lk_public_keys_add_text(&request->recipients, trimmed(text), value, err);
}

lk_status lk_recipient_pair_read(lk_deal_request *request, const char *text, lk_error *err)
{
    LK_AUTO(lk_buf) line = {0};
    lk_buf_add_text(&line, text);
    LK_TRY(lk_buf_check(&line, err));
    return line.length == 0 ? refuse_keyless(err) : add_pair(request, (char *)line.data, NULL, err);
}

static bool names_file(const char *line, const char *folder)
{
    const char *value = strchr(line, '=');
    lk_path path;
    return value != NULL &&
           (lk_public_keys_path(&path, value + 1, folder) || strpbrk(value, "./") != NULL);
}

static lk_status add_row(lk_deal_request *request, lk_list *rows, const lk_list_row *row,
                         bool started, const char *folder, lk_error *err)
{
    LK_AUTO(lk_buf) copy = {0};
    lk_buf_add(&copy, rows->text + row->start, row->end - row->start);
    LK_TRY(lk_buf_check(&copy, err));
    char *line = trimmed((char *)copy.data);
    if (line[0] == '\0' || line[0] == '#' || rows->text[row->start] == '`') {
        return LK_OK;
    }
    /* A title is passed over. If it was a holder, the deal is refused or shows them without a key.
     */
    if (!started && rows->columns == 0 && !has_key(line) && !names_file(line, folder)) {
        return row->filled > 2 ? lk_list_take_header(rows, row, err) : LK_OK;
    }
    if (rows->columns == 0 || row->count == 1) {
        return add_pair(request, line, folder, err);
    }
    lk_name name;
    LK_TRY(lk_list_name(&name, rows, row, err));
    return add_line(request, line, name.text, err);
}

lk_status lk_recipient_list_read(lk_deal_request *request, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_input_text(&text, path, MAX_RECIPIENTS_FILE, LK_TEXT_SPACES | LK_TEXT_QUOTES, err));
    const size_t before = request->recipients.count;
    lk_list rows = {.text = lk_buf_text(&text), .length = text.length};
    lk_list_row row;
    while (lk_list_next(&rows, &row)) {
        const lk_status status = add_row(request, &rows, &row, request->recipients.count > before,
                                         lk_path_folder(path).text, err);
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
