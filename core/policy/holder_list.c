/* A threshold and a list of holders, as people type it. */
#include "core/base/memory.h"
#include "core/policy/formula.h"
#include "core/policy/name.h"
#include "core/policy/policy.h"
#include "core/policy/scan.h"

typedef struct {
    const char *text;
    size_t length;
    lk_lexeme token;
    size_t count;
    lk_name *names; /* room for LK_MAX_HOLDERS */
    bool spaced;    /* some name has a space and no quotes */
} reader;

static void advance(reader *list)
{
    list->token = lk_scan_lexeme(list->text, list->length, list->token.end);
}

static bool at_separator(const reader *list)
{
    return list->token.kind == LK_LEXEME_COMMA || list->token.kind == LK_LEXEME_SEMICOLON;
}

static bool at_end_of_name(const reader *list)
{
    return at_separator(list) || list->token.kind == LK_LEXEME_END || list->token.after_break;
}

static lk_status read_name(reader *list, lk_name *name, lk_error *err)
{
    const lk_lexeme first = list->token;
    if (at_separator(list)) {
        return LK_FAIL(err, LK_E_POLICY, "a name is missing before this separator");
    }
    size_t words = 0;
    size_t end = 0;
    bool joined = false;
    do {
        joined = joined || list->token.kind == LK_LEXEME_AND || list->token.kind == LK_LEXEME_OR;
        end = list->token.end;
        words++;
        advance(list);
    } while (!at_end_of_name(list));
    if (words == 1) {
        return lk_name_parse(name, first.text, first.length, err);
    }
    const char *text = list->text + first.start;
    if (joined) {
        return LK_FAIL(err, LK_E_POLICY,
                       "is \"%s\" one holder? Separate names with commas alone, or put a single "
                       "name in double quotes",
                       lk_scan_show(text, end - first.start).text);
    }
    list->spaced = true;
    return lk_name_parse(name, text, end - first.start, err);
}

static lk_status read_names(reader *list, lk_error *err)
{
    for (advance(list); list->token.kind != LK_LEXEME_END; list->count++) {
        const size_t start = list->token.start;
        lk_status status = lk_check_holder_count(list->count + 1, err);
        if (status == LK_OK) {
            status = read_name(list, &list->names[list->count], err);
        }
        if (status != LK_OK) {
            lk_scan_locate(err, "holder list", list->text, start);
            return status;
        }
        if (at_separator(list)) {
            advance(list);
        }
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
    lk_buf text = {0};
    reader list = {.text = holders, .length = length};
    list.names = lk_alloc(LK_MAX_HOLDERS, sizeof *list.names);
    if (list.names == NULL) {
        return LK_NO_MEMORY(err);
    }
    lk_status status = lk_check_policy_length(length, err);
    if (status == LK_OK) {
        status = read_names(&list, err);
    }
    if (status == LK_OK) {
        status = lk_check_threshold(threshold, list.count, err);
    }
    if (status == LK_OK) {
        lk_buf_printf(&text, "%zu of (", threshold);
        for (size_t i = 0; i < list.count; i++) {
            lk_name_write(&text, &list.names[i]);
            lk_buf_add_text(&text, i + 1 < list.count ? ", " : ")");
        }
        status = lk_buf_check(&text, err);
    }
    if (status == LK_OK) {
        status = lk_policy_parse(policy, lk_buf_text(&text), text.length, err);
    }
    lk_buf_free(&text);
    lk_free(list.names);
    return status;
}
