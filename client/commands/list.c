#include <stdio.h>
#include <string.h>

#include "client/cli/table.h"
#include "client/hierarchy/condition.h"
#include "client/net/dealer.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"
#include "proto/text/labelled.h"

enum {
    PAGE = 500,
    LONGEST_POLICY = 72 /* `show` has all of it */
};

/* One page is held at a time. */
typedef struct {
    bool json;
    size_t left; /* deals still wanted */
    size_t count;
    size_t old_keys;
    char *after; /* NULL after the last page */
    lk_table table;
    lk_buf out;
} listing;

static void listing_free(listing *list)
{
    lk_free(list->after);
    lk_buf_free(&list->table.cells);
    lk_buf_free(&list->out);
}

typedef struct {
    char text[LONGEST_POLICY + sizeof " ..."];
} brief_policy;

/* Cuts a long policy between two words. */
static brief_policy brief(const char *policy)
{
    const bool is_long = strlen(policy) > LONGEST_POLICY;
    int length = LONGEST_POLICY;
    while (is_long && length > 0 && policy[length] != ' ') {
        length--;
    }
    brief_policy cut;
    snprintf(cut.text, sizeof cut.text, "%.*s%s", length, policy, is_long ? " ..." : "");
    return cut;
}

static bool needs_old_key(const json_t *deal)
{
    return json_is_true(json_object_get(deal, "old_key")) &&
           strcmp(lk_member_text(deal, "state"), "retired") != 0;
}

static void add_row(listing *list, const json_t *deal)
{
    static const char *const titles[] = {"DEAL", "CREATED", "STATE", "LABEL", "POLICY"};
    lk_table *table = &list->table;
    table->columns = LK_COUNT(titles);
    for (size_t i = 0; i < LK_COUNT(titles) && list->count == 0; i++) {
        lk_table_cell(table, "%s", titles[i]);
    }
    const char *policy = lk_member_text(deal, "policy");
    lk_table_cell(table, "%s", lk_member_text(deal, "id"));
    lk_table_cell(table, "%.10s", lk_member_text(deal, "created"));
    lk_table_cell(table, "%s%s%s%s%s", lk_condition_word(deal),
                  json_is_true(json_object_get(deal, "blind")) ? ", blind" : "",
                  json_is_integer(json_object_get(deal, "delay")) ? ", delay" : "",
                  lk_condition_exposed(deal) ? ", exposed" : "",
                  needs_old_key(deal) ? ", old key" : "");
    list->old_keys += needs_old_key(deal);
    LK_AUTO(lk_buf) label = {0};
    lk_text_disarm(&label, lk_member_text(deal, "label"));
    lk_table_cell(table, "%s", lk_buf_text(&label));
    lk_table_cell(table, "%s", policy[0] == '\0' ? "(a layout)" : brief(policy).text);
    table->cells.failed |= label.failed;
}

/* Indented as an item of the list that lk_print_json would write. */
static lk_status add_item(listing *list, const json_t *deal, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_for_output(&text, deal, err));
    lk_buf_add_text(&list->out, list->count == 0 ? "" : ",");
    for (const char *line = lk_buf_text(&text); *line != '\0'; line += *line == '\n') {
        const size_t length = strcspn(line, "\n");
        lk_buf_printf(&list->out, "\n    %.*s", (int)length, line);
        line += length;
    }
    return LK_OK;
}

static lk_status go_on_from(listing *list, const char *cursor, lk_error *err)
{
    lk_free(list->after);
    list->after = cursor == NULL ? NULL : lk_strdup(cursor);
    return cursor != NULL && list->after == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status print_page(listing *list, lk_remote *dealer, lk_error *err)
{
    char count[24];
    snprintf(count, sizeof count, "%zu", list->left < PAGE ? list->left : (size_t)PAGE);
    json_auto_t *page = NULL;
    const lk_call request = {.path = "/v1/deals",
                             .query = {{"limit", count}, {"after", list->after}}};
    LK_TRY(lk_remote_call(dealer, &request, &page, err));
    json_t *deals = NULL;
    const char *next = NULL;
    const lk_field fields[] = {{"deals", .array = &deals},
                               {"next", .text = &next, .optional = true}};
    LK_TRY(lk_fields_read(page, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
    LK_TRY(go_on_from(list, next, err));
    const size_t size = json_array_size(deals);
    for (size_t i = 0; i < size; i++, list->count++) {
        if (list->json) {
            LK_TRY(add_item(list, json_array_get(deals, i), err));
        } else {
            add_row(list, json_array_get(deals, i));
        }
    }
    list->left = size == 0 || size > list->left ? 0 : list->left - size;
    lk_table_flush(&list->table, &list->out);
    LK_TRY(lk_print(&list->out, err));
    lk_buf_truncate(&list->out, 0);
    return LK_OK;
}

static lk_status end_json(listing *list, lk_error *err)
{
    json_auto_t *next = list->after != NULL ? json_string(list->after) : json_null();
    lk_buf_printf(&list->out, "%s],\n  \"next\": ", list->count > 0 ? "\n  " : "");
    LK_TRY(next == NULL ? LK_NO_MEMORY(err)
                        : lk_json_dump(&list->out, next, JSON_ENCODE_ANY | JSON_ENSURE_ASCII, err));
    lk_buf_add_text(&list->out, "\n}\n");
    return lk_print(&list->out, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(listing) list = {.json = args->json, .left = SIZE_MAX};
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    LK_TRY(lk_flag_number(args, "limit", 1, INT32_MAX, &list.left, err));
    LK_TRY(go_on_from(&list, lk_flag_text(args, "after"), err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    lk_buf_add_text(&list.out, list.json ? "{\n  \"deals\": [" : "");
    do {
        LK_TRY(print_page(&list, dealer, err));
    } while (list.after != NULL && list.left > 0);
    if (list.json) {
        return end_json(&list, err);
    }
    if (list.count == 0) {
        lk_say("No deals. 'latinkey deal' makes one.");
    }
    if (list.old_keys > 0) {
        lk_say(
            "Deals that depend on an old signing key: %zu. A rotation brings one to the new key: "
            "'latinkey ceremony open DEAL --rotate'.",
            list.old_keys);
    }
    if (list.after != NULL) {
        lk_say("There are more: add --after %s", list.after);
    }
    return LK_OK;
}

static const lk_flag flags[] = {
    {"limit", "N", .help = "List at most N deals (default: all)"},
    {"after", "CURSOR", .help = "Go on from where an earlier --limit stopped"},
    {0},
};

const lk_command lk_command_list = {
    .name = "list",
    .summary = "List the dealer's deals",
    .section = LK_SECTION_DEALER,
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"All deals", "latinkey list"},
                            {"A page of them, for a script",
                             "latinkey list --profile auditor.json --limit 100 --json"}),
    .run = run,
};
