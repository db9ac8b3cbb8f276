#include <stdio.h>
#include <string.h>

#include "client/bigfile/age_file.h"
#include "client/cli/output.h"
#include "client/shares/gather.h"
#include "proto/text/timestamp.h"

static json_t *text_or_null(const char *text)
{
    return text == NULL || text[0] == '\0' ? json_null() : json_string(text);
}

/* Counts only: an entry or a part key is never shown. */
static void add_share(json_t **json, const lk_share *share)
{
    size_t entries = 0;
    for (size_t i = 0; i < share->holdings.count; i++) {
        entries += share->holdings.items[i].entry_count;
    }
    lk_json_set(json, "holder", json_string(share->holder.text));
    lk_json_set(json, "stands_for", text_or_null(share->stands_for.text));
    lk_json_set(json, "issued", lk_json_time(share->issued));
    lk_json_set(json, "part_count", json_integer((json_int_t)share->holdings.count));
    lk_json_set(json, "entry_count", json_integer((json_int_t)entries));
}

static void add_deal(json_t **json, const lk_manifest *manifest)
{
    const lk_description *description = &manifest->description;
    json_t *holders = json_array();
    for (size_t i = 0; i < description->access.holder_count; i++) {
        lk_json_append(&holders, json_string(description->access.holders[i].text));
    }
    lk_buf theta = {0};
    lk_theta_print(&theta, &description->theta);
    lk_json_set(json, "deal", json_string(manifest->deal.text));
    lk_json_set(json, "label", text_or_null(manifest->label));
    lk_json_set(json, "policy", text_or_null(manifest->policy));
    lk_json_set(json, "holders", holders);
    lk_json_set(json, "dealer", json_string(lk_paserk_of(&manifest->dealer).text));
    lk_json_set(json, "replaces", text_or_null(manifest->replaces.text));
    lk_json_set(json, "online_only", json_boolean(manifest->online_only));
    lk_json_set(json, "file", text_or_null(manifest->file));
    lk_json_set(json, "order", json_integer(description->theta.n));
    lk_json_set(json, "kind",
                json_string(lk_theta_kind_name(lk_theta_kind_of(&description->theta))));
    lk_json_set(json, "theta", theta.failed ? NULL : json_string(lk_buf_text(&theta)));
    lk_buf_free(&theta);
}

static void describe(lk_buf *out, const json_t *json, const lk_verdict *verdict)
{
    const lk_manifest *manifest = verdict->manifest;
    lk_buf holders = {0};
    char square[128];
    lk_add_list(&holders, json_object_get(json, "holders"));
    snprintf(square, sizeof square, "order %u, %s; this share holds %zu of its %zu parts",
             manifest->description.theta.n, lk_member_text(json, "kind"),
             verdict->shares[0]->holdings.count, manifest->description.access.part_count);
    lk_add_field(out, "Holder", lk_member_text(json, "holder"));
    lk_add_field(out, "In for", lk_member_text(json, "stands_for"));
    lk_add_field(out, "Label", manifest->label);
    lk_add_field(out, "Deal", manifest->deal.text);
    lk_add_field(out, "Replaces", manifest->replaces.text);
    lk_add_field(out, "Issued", lk_member_text(json, "issued"));
    lk_add_field(out, "Policy", manifest->policy != NULL ? manifest->policy : "set by a layout");
    lk_add_field(out, "Holders", lk_buf_text(&holders));
    lk_add_field(out, "Recovery",
                 manifest->online_only ? "only through the dealer"
                                       : "with no server, by 'latinkey combine'");
    lk_add_field(out, "Big file", manifest->file);
    lk_add_field(out, "Square", square);
    lk_add_field(out, "Dealer", lk_member_text(json, "dealer"));
    lk_buf_add_text(out, "The share is intact, and signed by that dealer.\n");
    out->failed |= holders.failed;
    lk_buf_free(&holders);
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

static lk_status report(const lk_args *args, const lk_gathering *gathering, lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(gathering->pool);
    const char *file = verdict->manifest->file;
    json_t *json = json_object();
    add_share(&json, verdict->shares[0]);
    add_deal(&json, verdict->manifest);
    lk_json_set(&json, "file_found",
                file == NULL ? json_null() : look_for_big_file(gathering, file));
    lk_json_set(&json, "notes", lk_notes_json(verdict));
    lk_status status = LK_OK;
    if (args->json || json == NULL) {
        status = lk_print_json(json, err);
    } else {
        lk_buf text = {0};
        describe(&text, json, verdict);
        status = lk_print(&text, err);
        lk_buf_free(&text);
    }
    json_decref(json);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    lk_gathering gathering = {0};
    lk_status status = lk_gather_intact(&gathering, args, err);
    if (status == LK_OK) {
        status = report(args, &gathering, err);
    }
    lk_gathering_free(&gathering);
    return status;
}

const lk_command lk_command_inspect = {
    .name = "inspect",
    .summary = "Verify one share and describe it, showing nothing secret",
    .section = LK_SECTION_OFFLINE,
    .description = "Checks the signatures and that every block is whole. With no FILE the share "
                   "comes from standard input, or is pasted.\n"
                   "Anybody can make a valid share of a deal of their own, so compare the deal's "
                   "id with the one that you were told. Only the dealer knows of revocations.",
    .operands = "[FILE]",
    .max_operands = 1,
    .flags = {lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES(
        {"Check a share", "latinkey inspect ann.share"},
        {"Check an encrypted one", "latinkey inspect ann.share.age --identity ann.key"}),
    .run = run,
};
