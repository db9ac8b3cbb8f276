#include <stdio.h>
#include <string.h>

#include "client/bigfile/age_file.h"
#include "client/hierarchy/condition.h"
#include "client/shares/gather.h"
#include "host/cli/output.h"
#include "lib/report.h"
#include "proto/text/labelled.h"

static void describe(lk_buf *out, const json_t *json, const lk_verdict *verdict)
{
    const lk_manifest *manifest = verdict->manifest;
    LK_AUTO(lk_buf) holders = {0};
    char square[128];
    lk_add_list(&holders, json_object_get(json, "holders"));
    const lk_holdings *holdings = &verdict->shares[0]->holdings;
    const bool points = holdings->items[holdings->count - 1].point_count > 0;
    snprintf(square, sizeof square, "order %u, %s; this share holds %zu of its %zu parts%s",
             manifest->description.theta.n, lk_member_text(json, "kind"), holdings->count - points,
             lk_access_square_parts(&manifest->description.access),
             points ? ", and points towards a committee's key" : "");
    lk_add_field(out, "Holder", lk_member_text(json, "holder"));
    lk_add_field(out, "In for", lk_member_text(json, "stands_for"));
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Label:", manifest->label);
    lk_add_field(out, "Deal", manifest->deal.text);
    lk_add_field(out, "Replaces", manifest->replaces.text);
    lk_add_field(out, "Issued", lk_member_text(json, "issued"));
    lk_add_field(out, "Policy", manifest->policy != NULL ? manifest->policy : "set by a layout");
    lk_add_field(out, "Holders", lk_buf_text(&holders));
    lk_add_field(out, "Recovery",
                 manifest->online_only ? "only through the dealer"
                                       : "with no server, by 'latinkey combine'");
    lk_condition_add_rules(out, json);
    lk_labelled_write(out, LK_USUAL_COLUMNS, "Big file:", manifest->file);
    lk_add_field(out, "Square", square);
    lk_add_field(out, "Dealer", lk_member_text(json, "inviter"));
    const char *signer = "signed by that dealer";
    if (manifest->blind) {
        signer = lk_share_is_endorsed(&verdict->shares[0]->token)
                     ? "endorsed by that dealer, which could not check its entries"
                     : "signed by the deal's own key";
    }
    lk_buf_printf(out, "The share is intact, and %s.\n", signer);
    out->failed |= holders.failed;
}

/* It takes a quorum's key to tell whether the file is the right one, and whole. */
static json_t *look_for_big_file(const lk_gathering *gathering, const char *name)
{
    const char *folders = lk_buf_text(&gathering->folders);
    /* The list's closing NUL serves as one more folder: the current one. */
    for (size_t at = 0; at <= gathering->folders.length; at += strlen(folders + at) + 1) {
        lk_path path;
        if (lk_path_join(&path, folders + at, name, NULL) == LK_OK && lk_age_file_is(path.text)) {
            lk_say("Found the big file %s. One share cannot check its contents.", path.text);
            return lk_json_text(path.text);
        }
    }
    lk_warn("the big file %s is missing: no age file of that name is beside the share or in this "
            "folder. The shares hold only its key, so make sure that a copy of it is kept.",
            name);
    return json_null();
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_gathering) gathering = {0};
    LK_TRY(lk_gather_intact(&gathering, args, err));
    const lk_verdict *verdict = lk_pool_verdict(gathering.pool);
    const char *file = verdict->manifest->file;
    json_auto_t *json = lk_inspection_json(verdict);
    lk_json_set(&json, "file_found",
                file == NULL ? json_null() : look_for_big_file(&gathering, file));
    if (args->json || json == NULL) {
        return lk_print_json(json, err);
    }
    LK_AUTO(lk_buf) text = {0};
    describe(&text, json, verdict);
    return lk_print(&text, err);
}

const lk_command lk_command_inspect = {
    .name = "inspect",
    .summary = "Verify one share and describe it, showing nothing secret",
    .section = LK_SECTION_OFFLINE,
    .description = "Checks the signatures and that every block is whole. A card needs its kit. "
                   "With no FILE the share "
                   "comes from standard input, or is pasted.\n"
                   "Anybody can make a valid share of a deal of their own, so compare the deal's "
                   "id with the one that you were told. Only the dealer knows of revocations.",
    .operands = "[FILE...]",
    .max_operands = LK_MANY,
    .flags = {lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES(
        {"Check a share", "latinkey inspect ann.share"},
        {"Check a card", "latinkey inspect deal.kit ann.card"},
        {"Check an encrypted one", "latinkey inspect ann.share.age --identity ann.key"}),
    .run = run,
};
