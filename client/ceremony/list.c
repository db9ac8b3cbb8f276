#include "client/ceremony/commands.h"
#include "client/cli/table.h"
#include "client/net/ids.h"
#include "host/cli/output.h"

static void add_row(lk_table *table, const json_t *ceremony)
{
    LK_AUTO(lk_buf) state = {0};
    lk_ceremony_add_state(&state, ceremony);
    lk_table_cell(table, "%s", lk_member_text(ceremony, "id"));
    lk_table_cell(table, "%s", lk_member_text(ceremony, "deal"));
    lk_table_cell(table, "%s%s", lk_member_text(ceremony, "purpose"),
                  json_is_true(json_object_get(ceremony, "blind")) ? " (blind)" : "");
    lk_table_cell(table, "%s", lk_buf_text(&state));
    lk_table_cell(table, "%s", lk_member_text(ceremony, "deadline"));
    lk_table_cell(table, "%zu", json_array_size(json_object_get(ceremony, "submitted")));
    table->cells.failed |= state.failed;
}

static lk_status print_ceremonies(const json_t *page, lk_error *err)
{
    static const char *const titles[] = {"CEREMONY", "DEAL",     "PURPOSE",
                                         "STATE",    "DEADLINE", "SUBMITTED"};
    const json_t *ceremonies = json_object_get(page, "ceremonies");
    if (json_array_size(ceremonies) == 0) {
        lk_say("No ceremonies.");
        return LK_OK;
    }
    lk_table table = {.columns = LK_COUNT(titles)};
    for (size_t i = 0; i < LK_COUNT(titles); i++) {
        lk_table_cell(&table, "%s", titles[i]);
    }
    for (size_t row = 0; row < json_array_size(ceremonies); row++) {
        add_row(&table, json_array_get(ceremonies, row));
    }
    LK_AUTO(lk_buf) text = {0};
    lk_table_finish(&table, &text);
    LK_TRY(lk_print(&text, err));
    if (lk_member_text(page, "next")[0] != '\0') {
        lk_say("There are older ones: add --after %s", lk_member_text(page, "next"));
    }
    return LK_OK;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    const char *given = lk_flag_text(args, "deal");
    lk_deal_id deal;
    if (given != NULL) {
        LK_TRY(lk_id_resolve(&deal, LK_ID_OF_DEAL, given, args, err));
    }
    const lk_call request = {.path = "/v1/ceremonies",
                             .query = {{"deal", given != NULL ? deal.text : NULL},
                                       {"state", lk_flag_text(args, "state")},
                                       {"limit", lk_flag_text(args, "limit")},
                                       {"after", lk_flag_text(args, "after")}}};
    json_auto_t *page = NULL;
    LK_TRY(lk_remote_ask(args, &request, &page, err));
    return args->json ? lk_print_json(page, err) : print_ceremonies(page, err);
}

static const lk_flag flags[] = {
    {"deal", "ID", .help = "Only those of this deal"},
    {"state", "STATE", .help = "Only those that are open, complete, cancelled, expired or vetoed",
     .choices = "open complete cancelled expired vetoed"},
    {"limit", "N", .help = "List at most N, up to 1000 (default: 100)"},
    {"after", "CURSOR", .help = "Go on from where an earlier list stopped"},
    {0},
};

const lk_command lk_ceremony_list_command = {
    .name = "list",
    .summary = "List ceremonies, newest first",
    .flags = {flags, lk_profile_flags},
    .examples = LK_EXAMPLES({"Those that wait for holders", "latinkey ceremony list --state open"}),
    .run = run,
};
