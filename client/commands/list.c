#include <stdio.h>
#include <string.h>

#include "client/cli/table.h"
#include "client/hierarchy/condition.h"
#include "client/net/dealer.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"
#include "proto/text/labelled.h"

enum {
    PAGE = 500,
    LONGEST_POLICY = 72 /* `show` has all of it */
};

/* Makes {"deals", "next"} from as many pages as it takes. */
static lk_status fetch(json_t **all, lk_remote *dealer, const char *after, size_t limit,
                       lk_error *err)
{
    json_auto_t *deals = json_array();
    json_auto_t *page = NULL;
    json_t *items = NULL;
    do {
        const size_t left = limit - json_array_size(deals);
        char count[24];
        snprintf(count, sizeof count, "%zu", left < PAGE ? left : (size_t)PAGE);
        json_auto_t *previous = page; /* `after` is borrowed from it */
        const lk_call request = {.path = "/v1/deals",
                                 .query = {{"limit", count}, {"after", after}}};
        LK_TRY(lk_remote_call(dealer, &request, &page, err));
        after = NULL;
        const lk_field fields[] = {{"deals", .array = &items},
                                   {"next", .text = &after, .optional = true}};
        LK_TRY(lk_fields_read(page, fields, LK_COUNT(fields), LK_IGNORE_UNKNOWN, err));
        if (json_array_extend(deals, items) != 0) {
            return LK_NO_MEMORY(err);
        }
    } while (after != NULL && json_array_size(items) > 0 && json_array_size(deals) < limit);
    *all = json_object();
    lk_json_set(all, "deals", json_incref(deals));
    lk_json_set(all, "next", after != NULL ? json_string(after) : json_null());
    return *all == NULL ? LK_NO_MEMORY(err) : LK_OK;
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

static lk_status print_table(const json_t *all, lk_error *err)
{
    static const char *const titles[] = {"DEAL", "CREATED", "STATE", "LABEL", "POLICY"};
    const json_t *deals = json_object_get(all, "deals");
    if (json_array_size(deals) == 0) {
        lk_say("No deals. 'latinkey deal' makes one.");
        return LK_OK;
    }
    size_t old_keys = 0;
    lk_table table = {.columns = LK_COUNT(titles)};
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        lk_table_cell(&table, "%s", titles[i]);
    }
    for (size_t i = 0; i < json_array_size(deals); i++) {
        const json_t *deal = json_array_get(deals, i);
        const char *policy = lk_member_text(deal, "policy");
        lk_table_cell(&table, "%s", lk_member_text(deal, "id"));
        lk_table_cell(&table, "%.10s", lk_member_text(deal, "created"));
        lk_table_cell(&table, "%s%s%s%s%s", lk_condition_word(deal),
                      json_is_true(json_object_get(deal, "blind")) ? ", blind" : "",
                      json_is_integer(json_object_get(deal, "delay")) ? ", delay" : "",
                      lk_condition_exposed(deal) ? ", exposed" : "",
                      needs_old_key(deal) ? ", old key" : "");
        old_keys += needs_old_key(deal);
        LK_AUTO(lk_buf) label = {0};
        lk_text_disarm(&label, lk_member_text(deal, "label"));
        lk_table_cell(&table, "%s", lk_buf_text(&label));
        lk_table_cell(&table, "%s", policy[0] == '\0' ? "(a layout)" : brief(policy).text);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_table_finish(&table, &text);
    LK_TRY(lk_print(&text, err));
    if (old_keys > 0) {
        lk_say(
            "Deals that depend on an old signing key: %zu. A rotation brings one to the new key: "
            "'latinkey ceremony open DEAL --rotate'.",
            old_keys);
    }
    if (lk_member_text(all, "next")[0] != '\0') {
        lk_say("There are more: add --after %s", lk_member_text(all, "next"));
    }
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    size_t limit = SIZE_MAX;
    LK_AUTO_REMOTE lk_remote *dealer = NULL;
    json_auto_t *all = NULL;
    LK_TRY(lk_flag_number(args, "limit", 1, INT32_MAX, &limit, err));
    LK_TRY(lk_remote_open(&dealer, args, err));
    LK_TRY(fetch(&all, dealer, lk_flag_text(args, "after"), limit, err));
    return args->json ? lk_print_json(all, err) : print_table(all, err);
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
