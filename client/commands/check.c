#include <inttypes.h>

#include "client/bigfile/age_file.h"
#include "client/cli/input.h"
#include "client/shares/recovery.h"
#include "host/cli/output.h"
#include "lib/endorsed.h"
#include "lib/report.h"

/* The deal's holders whose own shares did not count. An appointee proves nothing about them. */
static json_t *unproved_json(const lk_verdict *verdict)
{
    const lk_access *access = &verdict->manifest->description.access;
    lk_holder_set proved = {0};
    for (size_t i = 0; i < verdict->share_count; i++) {
        const size_t holder = lk_access_find(access, verdict->shares[i]->holder.text);
        if (holder != SIZE_MAX) {
            lk_bits_add(proved.bits, holder);
        }
    }
    json_t *names = json_array();
    for (size_t i = 0; i < access->holder_count; i++) {
        if (!lk_bits_has(proved.bits, i)) {
            lk_json_append(&names, json_string(access->holders[i].text));
        }
    }
    return names;
}

/* A big file's size shows on the file itself. That of any other secret is not told. */
static lk_status check_big_file(json_t **report, const lk_args *args, const lk_recovered *recovered,
                                lk_error *err)
{
    bool wanted = false;
    uint64_t length = 0;
    LK_AUTO(lk_big_file) file = {0};
    LK_TRY(lk_big_file_wanted(&wanted, args, recovered, err));
    if (wanted) {
        LK_TRY(lk_big_file_find(&file, args, recovered, err));
        LK_TRY(lk_age_file_check(NULL, file.path.text, &file.identities, &length, err));
    }
    lk_json_set(report, "file",
                recovered->file != NULL ? json_string(recovered->file) : json_null());
    lk_json_set(report, "file_checked", wanted ? lk_json_text(file.path.text) : json_null());
    lk_json_set(report, "file_bytes", wanted ? json_integer((json_int_t)length) : json_null());
    return *report == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static void add_names(lk_buf *out, const char *title, const json_t *names)
{
    if (json_array_size(names) > 0) {
        lk_buf_add_text(out, title);
        lk_add_list(out, names);
        lk_buf_add_text(out, ".\n");
    }
}

static lk_status print_words(const json_t *report, const lk_manifest *manifest, lk_error *err)
{
    const json_t *bytes = json_object_get(report, "file_bytes");
    LK_AUTO(lk_buf) text = {0};
    lk_buf_printf(&text, "Recovered the %s of deal %s", manifest->file != NULL ? "key" : "secret",
                  manifest->deal.text);
    if (manifest->label != NULL) {
        lk_buf_printf(&text, " (%s)", manifest->label);
    }
    lk_buf_add_text(&text, ", and kept no copy.\n");
    if (json_is_integer(bytes)) {
        lk_buf_add_text(&text, "It opens the whole of ");
        lk_add_escaped(&text, lk_input_name(lk_member_text(report, "file_checked")));
        lk_buf_printf(&text, ": %" PRIu64 " bytes.\n", (uint64_t)json_integer_value(bytes));
    } else if (manifest->file != NULL) {
        lk_buf_printf(&text, "The big file %s was not checked, and recovery needs it too.\n",
                      manifest->file);
    }
    add_names(&text, "Shares used: ", json_object_get(report, "used"));
    add_names(&text, "Shares not proved: ", json_object_get(report, "unproved"));
    if (json_is_true(json_object_get(report, "has_kit"))) {
        lk_buf_add_text(&text, "Keep copies of the kit: cards without it recover nothing.\n");
    }
    if (manifest->online_only) {
        lk_buf_add_text(&text, "The deal is online-only: with no dealer, recovery also needs the "
                               "exported sealed secret.\n");
    }
    return lk_print(&text, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_gathering) gathering = {0};
    LK_AUTO(lk_buf) secret = {0};
    LK_TRY(lk_flags_exclude(args, "file", "key-only", err));
    LK_TRY(lk_recover_operands(&secret, &gathering, args, err));
    LK_TRY(lk_pool_note_gaps(gathering.pool, err));
    lk_gather_warn(&gathering);
    const lk_verdict *verdict = lk_pool_verdict(gathering.pool);
    LK_TRY(lk_endorsed_check(verdict, err));
    const lk_recovered recovered = {&secret, verdict->manifest->file, &gathering, NULL};
    json_auto_t *report = lk_verdict_json(verdict);
    lk_json_set(&report, "unproved", unproved_json(verdict));
    lk_json_set(&report, "has_kit", json_boolean(lk_pool_has_kit(gathering.pool)));
    lk_json_set(&report, "online_only", json_boolean(verdict->manifest->online_only));
    LK_TRY(check_big_file(&report, args, &recovered, err));
    return args->json ? lk_print_json(report, err) : print_words(report, verdict->manifest, err);
}

const lk_command lk_command_check = {
    .name = "check",
    .summary = "Prove that shares recover their secret, without showing it",
    .section = LK_SECTION_OFFLINE,
    .description =
        "Takes shares as 'latinkey combine' does, and has its exit statuses. It recovers the "
        "secret in memory and wipes it, so run it only on a machine that may see the secret. A big "
        "file is read to its end, and fails the check if it is missing, damaged or cut.\n"
        "It names the holders whose shares it used, and those of whose shares it proved nothing. "
        "A damaged share is only a warning while the rest are enough.",
    .operands = "[FILE...]",
    .max_operands = LK_MANY,
    .flags = {LK_FLAGS({"file", "FILE", .help = LK_FILE_FLAG_HELP},
                       {"key-only", .help = "For a big file: check only that its key recovers"}),
              lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES({"Check two holders' copies", "latinkey check ann.share cat.share"},
                            {"Check the copy of a big file on another disk",
                             "latinkey check ann.share cat.share --file /mnt/backup.tar.age"}),
    .run = run,
};
