#include <string.h>
#include <sys/stat.h>

#include "client/bigfile/age_file.h"
#include "client/shares/deal_flags.h"
#include "client/shares/dealing.h"
#include "client/shares/recovery.h"
#include "core/base/memory.h"
#include "core/policy/name.h"
#include "host/cli/output.h"
#include "lib/report.h"
#include "proto/text/text.h"

/* Secret. */
typedef struct {
    const lk_args *args;
    lk_gathering gathering;
    const lk_verdict *old;
    lk_dealing dealing;
    json_t *report; /* what --json has besides the members of `split` */
} rotation;

static void rotation_free(rotation *work)
{
    json_decref(work->report);
    lk_dealing_free(&work->dealing);
    lk_gathering_free(&work->gathering);
}

/* All that can be refused before anybody has pasted a share or touched a key. */
static lk_status prepare(rotation *work, lk_error *err)
{
    const lk_args *args = work->args;
    LK_TRY(lk_flags_exclude(args, "file", "key-only", err));
    if (lk_design_flags_given(args)) {
        return lk_dealing_prepare(&work->dealing, args, err);
    }
    work->dealing.args = args;
    LK_TRY(lk_design_options_read(&work->dealing.request, args, err));
    LK_TRY(lk_delivery_flags_read(&work->dealing.request, args, err));
    LK_AUTO(lk_batch) trial = {0};
    return lk_batch_folder(&trial, lk_flag_text(args, "out"), err);
}

static bool is_same_file(const char *one, const char *other)
{
    struct stat a;
    struct stat b;
    return stat(one, &a) == 0 && stat(other, &b) == 0 && a.st_dev == b.st_dev &&
           a.st_ino == b.st_ino;
}

/* A folder with shares of two deals does not combine, and invites handing out the wrong ones. */
static lk_status check_apart(const rotation *work, lk_error *err)
{
    const char *out = lk_flag_text(work->args, "out");
    const lk_buf *folders = &work->gathering.folders;
    const char *all = lk_buf_text(folders);
    for (size_t at = 0; at < folders->length; at += strlen(all + at) + 1) {
        if (is_same_file(out, all + at)) {
            return LK_FAIL(err, LK_E_USAGE,
                           "%s holds files of the old deal. Give --out another folder.",
                           lk_text_brief(out).text);
        }
    }
    return LK_OK;
}

static lk_status keep_policy(rotation *work, lk_error *err)
{
    const lk_manifest *manifest = work->old->manifest;
    if (manifest->policy == NULL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the shares are good, but they were dealt from a layout, which they do not "
                       "record. Say who may recover with --policy or --layout.");
    }
    for (size_t i = 0; i < work->old->share_count; i++) {
        const lk_share *share = work->old->shares[i];
        if (share->stands_for.text[0] != '\0') {
            return LK_FAIL(err, LK_E_USAGE,
                           "the old policy would leave out %s, who was appointed later for %s. "
                           "Give the new one with --policy; the old one is: %s",
                           share->holder.text, share->stands_for.text, manifest->policy);
        }
    }
    work->dealing.request.compact |= manifest->description.access.committee_count > 0;
    if (!lk_text_keep(&work->dealing.request.policy, manifest->policy)) {
        return LK_NO_MEMORY(err);
    }
    return lk_dealing_plan(&work->dealing, err);
}

/* The new folder gets its own copy, unless the file is there already. */
static lk_status keep_big_file(rotation *work, lk_error *err)
{
    lk_dealing *dealing = &work->dealing;
    const lk_recovered recovered = {&dealing->request.secret, dealing->request.file,
                                    &work->gathering, NULL};
    bool wanted = false;
    LK_TRY(lk_big_file_wanted(&wanted, work->args, &recovered, err));
    if (!wanted) {
        return LK_OK;
    }
    LK_AUTO(lk_big_file) file = {0};
    lk_path place;
    LK_TRY(lk_path_join(&place, dealing->handout.folder, recovered.file, err));
    LK_TRY(lk_big_file_find(&file, work->args, &recovered, err));
    if (!is_same_file(file.path.text, place.text)) {
        LK_TRY(lk_batch_add(&dealing->handout.batch, place.text, &dealing->big_file, err));
    }
    lk_json_set(&work->report, "file", lk_json_text(place.text));
    uint64_t length = 0;
    return lk_age_file_check(dealing->big_file, file.path.text, &file.identities, &length, err);
}

static void add_if_leaving(json_t **names, const lk_name *holder, const lk_handout *handout)
{
    for (size_t i = 0; i < handout->count; i++) {
        if (lk_names_alike(holder, &handout->files[i].holder)) {
            return;
        }
    }
    lk_json_append(names, json_string(holder->text));
}

/* The old deal's holders, and the appointees who came, that get no new share. */
static json_t *leaving_json(const rotation *work)
{
    const lk_access *access = &work->old->manifest->description.access;
    json_t *names = json_array();
    for (size_t i = 0; i < access->holder_count; i++) {
        add_if_leaving(&names, &access->holders[i], &work->dealing.handout);
    }
    for (size_t i = 0; i < work->old->share_count; i++) {
        const lk_share *share = work->old->shares[i];
        if (share->stands_for.text[0] != '\0') {
            add_if_leaving(&names, &share->holder, &work->dealing.handout);
        }
    }
    return names;
}

static bool came_encrypted(const rotation *work)
{
    bool found = lk_pool_has_decrypted(work->gathering.pool);
    for (size_t i = 0; i < work->old->note_count; i++) {
        found |= work->old->notes[i].kind == LK_NOTE_ENCRYPTED;
    }
    return found;
}

/* How the new shares are guarded less well than the old ones, in sentences. */
static json_t *weakened_json(const rotation *work)
{
    const lk_deal_request *request = &work->dealing.request;
    const bool all_encrypted = work->dealing.handout.encrypted;
    json_t *ways = json_array();
    if (!all_encrypted && came_encrypted(work)) {
        lk_json_append(&ways, json_sprintf("old shares were encrypted, but %s of the new ones is. "
                                           "To encrypt them, delete them and rotate again with "
                                           "--recipient NAME=KEY for each holder.",
                                           request->recipients.count > 0 ? "not each" : "none"));
    }
    if (!all_encrypted && !request->cards && lk_pool_has_kit(work->gathering.pool)) {
        lk_json_append(&ways, json_string("the old deal has a kit, but the new one has plain share "
                                          "files, which need none. For cards, delete them and "
                                          "rotate again with --cards."));
    }
    if (work->old->manifest->online_only) {
        lk_json_append(&ways, json_string("the old deal is online-only, but the new shares recover "
                                          "with no dealer, and nobody can revoke them. To keep it "
                                          "online-only, delete them and rotate in a ceremony."));
    }
    return ways;
}

static lk_status describe(rotation *work, lk_error *err)
{
    json_auto_t *old = lk_verdict_json(work->old);
    static const char *const kept[] = {"used", "warnings", "notes"};
    for (size_t i = 0; i < LK_COUNT(kept); i++) {
        lk_json_set(&work->report, kept[i], json_incref(json_object_get(old, kept[i])));
    }
    const char *label = work->dealing.request.label;
    lk_json_set(&work->report, "label", label != NULL ? json_string(label) : json_null());
    lk_json_set(&work->report, "replaces", json_string(work->old->manifest->deal.text));
    lk_json_set(&work->report, "leaving", leaving_json(work));
    lk_json_set(&work->report, "weakened", weakened_json(work));
    return work->report == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static void advise(const rotation *work)
{
    const lk_manifest *old = work->old->manifest;
    if (old->file != NULL && work->dealing.big_file == NULL) {
        lk_say("The new shares hold only the key of %s, the same file as before. Keep copies of "
               "it: recovery needs it too.%s",
               old->file, lk_flag_given(work->args, "key-only") ? " It was not checked." : "");
    }
    LK_AUTO(lk_buf) leaving = {0};
    lk_add_list(&leaving, json_object_get(work->report, "leaving"));
    if (leaving.length > 0) {
        lk_say("No new share for: %s.", lk_buf_text(&leaving));
    }
    lk_say("The old shares, of deal %s, do not mix with the new ones, but a quorum of them still "
           "recovers the secret. Check the new shares, then destroy every old one. If a quorum may "
           "have leaked, change the secret itself.",
           old->deal.text);
    const json_t *weakened = json_object_get(work->report, "weakened");
    for (size_t i = 0; i < json_array_size(weakened); i++) {
        lk_warn("%s", json_string_value(json_array_get(weakened, i)));
    }
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(rotation) work = {.args = args, .report = json_object()};
    lk_deal_request *request = &work.dealing.request;
    LK_TRY(prepare(&work, err));
    LK_TRY(lk_recover_operands(&request->secret, &work.gathering, args, err));
    work.old = lk_pool_verdict(work.gathering.pool);
    const lk_manifest *old = work.old->manifest;
    LK_TRY(check_apart(&work, err));
    if (!lk_text_keep(&request->file, old->file) ||
        (request->label == NULL && !lk_text_keep(&request->label, old->label))) {
        return LK_NO_MEMORY(err);
    }
    if (!lk_design_flags_given(args)) {
        LK_TRY(keep_policy(&work, err));
    }
    LK_TRY(keep_big_file(&work, err));
    LK_TRY(describe(&work, err));
    lk_deal_id id;
    LK_TRY(lk_dealing_split(&id, &work.dealing, &old->deal, err));
    work.dealing.more = work.report;
    const lk_status status = lk_dealing_report(&work.dealing, &id, err);
    advise(&work);
    return status;
}

static const lk_flag flags[] = {
    {"out", "DIR", .help = "Write the new shares, and a copy of a big file, to DIR", .letter = 'o',
     .required = true},
    {"file", "FILE", .help = LK_FILE_FLAG_HELP},
    {"key-only", .help = "For a big file: deal its key again, and neither check nor copy the file"},
    {0},
};

const lk_command lk_command_rotate = {
    .name = "rotate",
    .summary = "Deal the secret of some shares again, as new shares",
    .section = LK_SECTION_OFFLINE,
    .description =
        "Recovers as 'latinkey combine' does, deals as 'latinkey split' does, and never shows the "
        "secret. The new deal keeps the label, the policy and the big file, unless you give "
        "another label or policy. A deal does not record how it was handed out, so give "
        "--cards or the recipients again.\n"
        "Old and new shares do not mix, but a quorum of the old ones still recovers the secret "
        "until they are destroyed.\n"
        "No dealer learns of it, and a dealer's revocations are not known here. For a deal that a "
        "dealer keeps, use 'latinkey ceremony open --rotate'.",
    .operands = "[FILE...]",
    .max_operands = LK_MANY,
    .flags = {flags, lk_design_flags, lk_delivery_flags, lk_identity_flags, lk_pick_deal_flags},
    .examples = LK_EXAMPLES(
        {"New shares for the same holders", "latinkey rotate ann.share cat.share --out new"},
        {"Replace Bob with Dan",
         "latinkey rotate ann.share cat.share --policy '2 of (ann, cat, dan)' --out new"}),
    .run = run,
};
