#include <string.h>

#include "client/ceremony/collecting.h"
#include "client/shares/blind.h"
#include "client/shares/deal_flags.h"
#include "client/shares/registering.h"
#include "core/base/memory.h"
#include "host/cli/output.h"

const lk_flag lk_blind_rotation_flags[] = {
    {"to", "PROFILE_FILE", .help = "For a blind rotation: register the new deal with that dealer"},
    {"recoverer", "NAME=KEY",
     .help = "For a blind rotation: the new deal's recoverers, in place of the old ones",
     .repeats = true},
    {"partly-sealed",
     .help = "For a blind rotation: let holders without a key get their shares unencrypted"},
    {0},
};

static lk_status open_new_dealer(lk_collecting *work, lk_error *err)
{
    struct lk_given profile = {&lk_profile_flags[0], lk_flag_text(work->args, "to")};
    const lk_args other = {.given_count = 1, .given = &profile};
    if (profile.value != NULL && profile.value[0] == '\0') {
        return LK_FAIL(err, LK_E_USAGE, "--to needs the other dealer's profile");
    }
    LK_TRY(lk_remote_open(&work->new_dealer, profile.value != NULL ? &other : work->args, err));
    return lk_registering_probe(work->new_dealer, err);
}

lk_status lk_blind_rotation_prepare(lk_collecting *work, lk_error *err)
{
    const char *folder = lk_flag_text(work->args, "out");
    if (folder == NULL || strcmp(folder, "-") == 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a rotation's result is a folder of shares: give --out DIR");
    }
    work->dealing.args = work->args;
    LK_TRY(lk_delivery_flags_read(&work->dealing.request, work->args, err));
    LK_TRY(lk_recoverer_flags_read(&work->dealing.request, work->args, err));
    LK_AUTO(lk_batch) trial = {0};
    LK_TRY(lk_batch_folder(&trial, folder, err));
    return open_new_dealer(work, err);
}

/* Of what a quorum approved, only the shape of the new deal is taken: no key, square or secret. */
static lk_status read_shape(lk_deal_request *request, const lk_terms *terms, lk_error *err)
{
    static const char *const taken[] = {"policy",  "order", "kind",  "single_entry", "online_only",
                                        "compact", "cards", "label", "delay",        "drill_every"};
    json_auto_t *shape = json_object();
    for (size_t i = 0; i < LK_COUNT(taken); i++) {
        json_t *value = json_object_get(terms->rotation, taken[i]);
        if (value != NULL) {
            lk_json_set(&shape, taken[i], json_incref(value));
        }
    }
    return shape == NULL ? LK_NO_MEMORY(err) : lk_deal_request_from_json(request, shape, err);
}

static lk_status complete_request(lk_collecting *work, lk_error *err)
{
    const lk_manifest *old = &work->replies.manifest;
    lk_deal_request *request = &work->dealing.request;
    LK_AUTO(lk_deal_request) own = LK_TAKE(*request);
    LK_TRY(read_shape(request, &work->terms, err));
    request->recipients = LK_TAKE(own.recipients);
    request->recoverers = LK_TAKE(own.recoverers);
    request->partly_sealed = own.partly_sealed;
    request->secret = LK_TAKE(work->plain);
    request->delay = request->sets_delay ? request->delay : old->delay;
    request->drill_every = request->sets_drill_every ? request->drill_every : old->drill_every;
    request->online_only |= request->delay > 0;
    if (request->recipients.count == 0 &&
        json_object_get(work->terms.rotation, "recipients") != NULL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "the holders were promised encrypted shares, and no key is taken from a "
                       "dealer. Give each with --recipient NAME=KEY, or --recipients FILE");
    }
    if (!lk_text_keep(&request->file, old->file)) {
        return LK_NO_MEMORY(err);
    }
    return request->recoverers.count > 0 ? LK_OK : lk_recoverers_carry(request, old, err);
}

static void advise(const lk_collecting *work, const lk_deal_id *id)
{
    const lk_manifest *old = &work->replies.manifest;
    const lk_recipients *recipients = &work->dealing.request.recipients;
    for (size_t i = 0; i < json_array_size(work->terms.had_keys); i++) {
        const char *name = json_string_value(json_array_get(work->terms.had_keys, i));
        if (name != NULL && !lk_recipients_has(recipients, name)) {
            lk_warn("%s opened the old kit with a key, and has none in the new deal", name);
        }
    }
    if (old->file != NULL) {
        lk_say("The new shares hold only the key of %s, the same file as before.", old->file);
    }
    if (lk_flag_given(work->args, "to")) {
        lk_say(
            "The old deal stays in force at its own dealer, so holders should keep their old "
            "shares till a quorum has passed a drill. Next:\n  latinkey ceremony open %s --drill "
            "--profile %s --out drill.txt\nand after that, at the old dealer:\n  latinkey retire "
            "%s%s",
            id->text, lk_flag_text(work->args, "to"), old->deal.text,
            old->online_only ? " --force" : "");
        return;
    }
    const char *earlier = lk_member_text(work->ceremony, "new_deal");
    if (earlier[0] != '\0') {
        lk_warn("each collection of a blind rotation deals afresh. This one has retired deal %s, "
                "so destroy the shares of that one.",
                earlier);
    }
    lk_rotation_say_next(id->text);
}

lk_status lk_blind_rotation_finish(lk_collecting *work, lk_error *err)
{
    lk_dealing *dealing = &work->dealing;
    lk_deal_id id = {0};
    LK_TRY(complete_request(work, err));
    LK_TRY(lk_dealing_plan(dealing, err));
    LK_TRY(lk_blind_prepare(dealing, work->new_dealer, err));
    LK_TRY(lk_blind_deal(&id, dealing, work->new_dealer, &work->replies.manifest.deal, err));
    /* As in an ordinary rotation, "id" is the ceremony's. */
    json_auto_t *more = json_pack("{s:s}", "new_deal", id.text);
    lk_json_set(&more, "bad_replies", json_incref(work->replies.bad));
    if (json_object_update(more, work->terms.json) != 0) {
        return LK_NO_MEMORY(err);
    }
    dealing->more = more;
    const lk_status status = lk_dealing_report(dealing, &id, err);
    advise(work, &id);
    return status;
}
