#include <stdio.h>

#include "client/cli/table.h"
#include "client/hierarchy/condition.h"
#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/text/labelled.h"

static void add_holders(lk_buf *out, const json_t *holders)
{
    static const char *const columns[][2] = {
        {"HOLDER", "name"},
        {"IN FOR", "stands_for"},
        {"LAST PROVED", "proved"},
        {"REVOKED", "revoked"},
    };
    lk_table table = {.columns = LK_COUNT(columns)};
    for (size_t i = 0; i < LK_COUNT(columns); i++) {
        lk_table_cell(&table, "%s", columns[i][0]);
    }
    for (size_t row = 0; row < json_array_size(holders); row++) {
        for (size_t i = 0; i < LK_COUNT(columns); i++) {
            const char *text = lk_member_text(json_array_get(holders, row), columns[i][1]);
            lk_table_cell(&table, "%s", text[0] == '\0' ? "-" : text);
        }
    }
    lk_table_finish(&table, out);
}

static const char *recovery_words(const json_t *deal)
{
    if (!json_is_true(json_object_get(deal, "online_only"))) {
        return "also with no server, where revocation does not bind";
    }
    return lk_condition_exposed(deal) ? "online-only, but revocation cannot undo what is exposed"
                                      : "only through the dealer, so revocation is enforced";
}

static void describe(lk_buf *out, const json_t *deal)
{
    const char *policy = lk_member_text(deal, "policy");
    char square[64];
    snprintf(square, sizeof square, "order %" JSON_INTEGER_FORMAT ", %s",
             json_integer_value(json_object_get(deal, "order")), lk_member_text(deal, "kind"));
    lk_add_field(out, "Deal", lk_member_text(deal, "id"));
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Label:", lk_member_text(deal, "label"));
    lk_add_field(out, "State", lk_condition_word(deal));
    lk_add_field(out, "Erased", lk_member_text(deal, "erased"));
    lk_add_field(out, "Created", lk_member_text(deal, "created"));
    lk_add_field(out, "By", lk_member_text(deal, "creator"));
    lk_add_field(out, "Replaces", lk_member_text(deal, "replaces"));
    lk_labelled_write(out, LK_USUAL_COLUMNS,
                      "Policy:", policy[0] == '\0' ? "set by a layout" : policy);
    lk_add_field(out, "Recovery", recovery_words(deal));
    lk_condition_add_rules(out, deal);
    lk_add_field(out, "Warning",
                 lk_condition_obstacle(deal) == NULL ? "" : lk_condition_obstacle(deal));
    lk_condition_add_marks(out, deal);
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Big file:", lk_member_text(deal, "file"));
    if (json_is_true(json_object_get(deal, "has_kit"))) {
        lk_add_field(out, "Kit", "kept by the dealer; 'latinkey kit' fetches a copy");
    }
    if (json_is_true(json_object_get(deal, "old_key"))) {
        lk_add_field(out, "Old key", lk_member_text(deal, "signing_key"));
    }
    lk_add_field(out, "Square", square);
    lk_buf_add_byte(out, '\n');
    add_holders(out, json_object_get(deal, "holders"));
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_deal_id id;
    LK_TRY(lk_id_resolve(&id, LK_ID_OF_DEAL, args->operands[0], args, err));
    return lk_remote_show(args, &(lk_call){.path = "/v1/deals/{}", .ids = {id.text}}, describe,
                          err);
}

const lk_command lk_command_show = {
    .name = "show",
    .summary = "Describe one deal and the state of its holders",
    .section = LK_SECTION_DEALER,
    .operands = "DEAL",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"With an id from 'latinkey list'", "latinkey show 3f2a9c0d5e7b41c68a90d1e2f3b4c5d6"}),
    .run = run,
};
