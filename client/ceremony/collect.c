#include <string.h>

#include "client/ceremony/collecting.h"
#include "client/ceremony/commands.h"
#include "client/net/ids.h"
#include "host/cli/output.h"
#include "proto/age/age.h"

static void collecting_free(lk_collecting *work)
{
    lk_remote_close(work->new_dealer);
    lk_dealing_free(&work->dealing);
    lk_manifest_free(&work->expected);
    lk_replies_free(&work->replies);
    lk_buf_free(&work->plain);
    lk_new_shares_free(&work->shares);
    lk_result_free(&work->result);
    lk_terms_free(&work->terms);
    json_decref(work->ceremony);
    lk_age_identities_free(&work->identities);
    lk_remote_close(work->dealer);
}

static bool deals_here(const lk_collecting *work)
{
    return work->terms.blind && work->terms.purpose == LK_PURPOSE_ROTATE &&
           !lk_flag_given(work->args, "encrypted");
}

static bool fills_folder(const lk_collecting *work)
{
    return !work->terms.blind && (work->terms.purpose == LK_PURPOSE_ROTATE ||
                                  (work->terms.cards && !lk_flag_given(work->args, "encrypted")));
}

static lk_status read_terms(lk_collecting *work, lk_error *err)
{
    const lk_args *args = work->args;
    LK_TRY(lk_id_resolve(&work->id, LK_ID_OF_CEREMONY, args->operands[0], args, err));
    if (lk_flag_given(args, "from")) {
        LK_TRY(lk_blind_read_file(work, err));
    } else {
        LK_TRY(lk_remote_open(&work->dealer, args, err));
        LK_TRY(lk_ceremony_fetch(&work->ceremony, work->dealer, &work->id, err));
    }
    LK_TRY(lk_terms_read(&work->terms, work->ceremony, err));
    if (work->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a drill has no result; `latinkey ceremony status` shows who has answered");
    }
    if (strcmp(work->terms.id.text, work->id.text) != 0) {
        return LK_FAIL(err, LK_E_PROOF,
                       "the dealer's answer cannot be trusted: it does not describe ceremony %s",
                       work->id.text);
    }
    return lk_expected_read(work, err);
}

static lk_status check_flags(const lk_collecting *work, lk_error *err)
{
    const lk_args *args = work->args;
    const bool rotating =
        deals_here(work) || (!work->terms.blind && work->terms.purpose == LK_PURPOSE_ROTATE);
    if (!rotating && (lk_flag_given(args, "recipient") || lk_flag_given(args, "recipients"))) {
        return LK_FAIL(err, LK_E_USAGE, "--recipient and --recipients are only for a rotation");
    }
    for (const lk_flag *flag = lk_blind_rotation_flags; flag->name != NULL; flag++) {
        if (!deals_here(work) && lk_flag_given(args, flag->name)) {
            return LK_FAIL(err, LK_E_USAGE,
                           "--%s is only for a blind rotation that is completed here", flag->name);
        }
    }
    return LK_OK;
}

/* The dealer counts shares as collected once it sends them, so first find what could go wrong. */
static lk_status prepare(lk_collecting *work, lk_error *err)
{
    const lk_args *args = work->args;
    LK_TRY(lk_flags_exclude(args, "identity", "encrypted", err));
    LK_TRY(lk_flags_exclude(args, "from", "encrypted", err));
    LK_TRY(lk_flags_exclude(args, "from", "wait", err));
    LK_TRY(read_terms(work, err));
    LK_TRY(lk_identities_read(&work->identities, args, err));
    if (!lk_flag_given(args, "encrypted")) {
        LK_TRY(lk_identities_try(&work->identities, work->terms.recipient, err));
    }
    LK_TRY(check_flags(work, err));
    if (deals_here(work)) {
        return lk_blind_rotation_prepare(work, err);
    }
    return fills_folder(work) ? lk_new_shares_prepare(&work->shares, &work->terms, args, err)
                              : lk_result_open(&work->result, args, err);
}

/* Leaves the dealer's answer in `work->ceremony`. */
static lk_status fetch_answer(lk_collecting *work, lk_error *err)
{
    if (lk_flag_given(work->args, "wait")) {
        LK_TRY(lk_ceremony_await(&work->ceremony, work->dealer, &work->terms, err));
    }
    json_auto_t *answer = NULL;
    const lk_call request = {"POST", "/v1/ceremonies/{}/collect", .ids = {work->id.text}};
    const lk_status status = lk_remote_call(work->dealer, &request, &answer, err);
    if (status == LK_E_CEREMONY_WAITING) {
        LK_TRY(lk_ceremony_fetch(&work->ceremony, work->dealer, &work->id, err));
        lk_ceremony_say_progress(work->ceremony);
        return LK_FAIL(err, status, "%s; --wait waits for it",
                       lk_ceremony_counts_down(work->ceremony) ? "the result is not released yet"
                                                               : "the ceremony has no quorum yet");
    }
    LK_TRY(status);
    json_decref(work->ceremony);
    work->ceremony = json_incref(answer);
    return LK_OK;
}

static lk_status fetch_result(lk_collecting *work, lk_error *err)
{
    LK_TRY(fetch_answer(work, err));
    const char *result = lk_member_text(work->ceremony, "result");
    if (lk_flag_given(work->args, "encrypted")) {
        lk_buf_add_text(&work->plain, result);
    } else {
        LK_TRY(lk_age_decrypt(&work->plain, result, strlen(result), &work->identities, err));
    }
    json_object_del(work->ceremony, "result");
    return lk_buf_check(&work->plain, err);
}

/* With --wait, a ceremony that has dropped a bad reply is waited for again. */
static lk_status complete_here(lk_collecting *work, lk_error *err)
{
    for (;;) {
        if (work->dealer != NULL) {
            LK_TRY(fetch_answer(work, err));
            LK_TRY(lk_blind_take_answer(work, err));
        }
        bool reopened = false;
        const lk_status status = lk_blind_complete(work, &reopened, err);
        if (!reopened || !lk_flag_given(work->args, "wait")) {
            return status;
        }
    }
}

static void say_appointed(const lk_collecting *work)
{
    const lk_terms *terms = &work->terms;
    if (lk_flag_given(work->args, "encrypted")) {
        lk_say("That is the share of %s, encrypted to %s. Pass it on to them.",
               terms->appointee.text, lk_key_shortened(terms->recipient).text);
    } else if (fills_folder(work)) {
        lk_say("Earlier copies of the kit lack the share of %s, so replace them.",
               terms->appointee.text);
    } else if (work->dealer == NULL) {
        lk_say("That is the share of %s, who stands for %s in deal %s. Keep it private.",
               terms->appointee.text, terms->stands_for.text, terms->deal.text);
        return;
    } else {
        lk_say("That is the share of %s. Give it to them, then delete it here.",
               terms->appointee.text);
    }
    lk_say(lk_names_include(json_object_get(work->ceremony, "revoked"), terms->stands_for.text)
               ? "The share of %s stays revoked."
               : "The share of %s is unchanged; to end it, run 'latinkey revoke'.",
           terms->stands_for.text);
}

static lk_status write_result(lk_collecting *work, lk_error *err)
{
    const char *file = json_string_value(json_object_get(work->ceremony, "file"));
    const bool is_secret =
        work->terms.purpose == LK_PURPOSE_RECOVER && !lk_flag_given(work->args, "encrypted");
    const lk_recovered recovered = {&work->plain, is_secret ? file : NULL, NULL, work->ceremony};
    LK_TRY(lk_result_write(&work->result, &recovered, err));
    if (work->args->json) {
        return LK_OK;
    }
    if (work->terms.blind && lk_flag_given(work->args, "encrypted")) {
        lk_say("Those are the holders' replies, encrypted to %s. Whoever has that key needs no "
               "dealer to open them:\n  latinkey ceremony collect %s --from FILE --identity KEY "
               "--out %s",
               lk_key_shortened(work->terms.recipient).text, work->id.text,
               work->terms.purpose == LK_PURPOSE_ROTATE ? "DIR" : "FILE");
    } else if (work->terms.purpose == LK_PURPOSE_APPOINT) {
        say_appointed(work);
    }
    return LK_OK;
}

static lk_status report_folder(lk_collecting *work, lk_error *err)
{
    const lk_handout *handout = &work->shares.handout;
    const char *new_deal = lk_member_text(work->ceremony, "new_deal");
    if (work->args->json) {
        lk_json_set(&work->ceremony, "shares", lk_handout_json(handout));
        lk_json_set(&work->ceremony, "encrypted", json_boolean(handout->encrypted));
        if (handout->kit != NULL) {
            lk_json_set(&work->ceremony, "kit", lk_json_text(handout->kit->path.text));
        }
        return lk_print_json(work->ceremony, err);
    }
    if (handout->kit != NULL) {
        lk_handout_advise_cards(handout);
    } else {
        lk_say("Wrote the new shares to %s. Give each holder their own file%s.", handout->folder,
               handout->encrypted ? "" : ", then delete it here");
    }
    if (work->terms.purpose == LK_PURPOSE_APPOINT) {
        say_appointed(work);
        return LK_OK;
    }
    lk_rotation_say_next(new_deal);
    return lk_print_line(err, "%s", new_deal);
}

static lk_status write_folder(lk_collecting *work, lk_error *err)
{
    lk_deal_id deal = work->terms.deal;
    if (work->terms.purpose == LK_PURPOSE_ROTATE &&
        lk_deal_id_parse(&deal, lk_member_text(work->ceremony, "new_deal"), NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer's answer names no new deal");
    }
    const lk_receiving how = {&work->shares.handout, work->dealer, &deal, &work->shares.relay,
                              &work->identities};
    return lk_new_shares_write(&how, &work->terms, &work->plain, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_CLEANUP(collecting_free) lk_collecting work = {.args = args};
    LK_TRY(prepare(&work, err));
    LK_TRY(work.terms.blind ? complete_here(&work, err) : fetch_result(&work, err));
    if (deals_here(&work)) {
        return lk_blind_rotation_finish(&work, err);
    }
    if (!fills_folder(&work)) {
        return write_result(&work, err);
    }
    const lk_status status = write_folder(&work, err);
    if (status != LK_OK) {
        lk_warn("no share was written. You can collect again until the deadline.");
        return status;
    }
    return report_folder(&work, err);
}

static const lk_flag flags[] = {
    {"wait", .help = "Wait for the quorum and any delay, and show the progress"},
    {"encrypted",
     .help =
         "Instead of --identity: write the result as an age file, or a blind ceremony's replies"},
    {"from", "FILE", .help = "Complete a blind ceremony from such replies, and ask no dealer"},
    {"deal", "ID",
     .help = "Take only a result of the deal with this whole id, as a share shows it"},
    {"manifest", "FILE",
     .help = "For a blind ceremony: take only the secret of this kit or share file, or of its "
             "MANIFEST block"},
    {"recipient", "NAME=KEY",
     .help = "For a blind rotation: the holders' keys. For another, its plugin, post-quantum or "
             "OpenPGP keys again",
     .letter = 'r', .repeats = true},
    {"recipients", "FILE", .help = "Read those from FILE", .letter = 'R'},
    {0},
};

const lk_command lk_ceremony_collect_command = {
    .name = "collect",
    .summary = "Fetch and decrypt a ceremony's result",
    .description =
        "Writes the exact secret of a recovery, or the share of an appointee. For a rotation, "
        "--out names the folder for the new shares, and the new deal's id is printed. It is a "
        "folder too for an appointee's card and the kit.\n"
        "A blind ceremony is completed on this machine. A bad reply is named and dropped, and the "
        "ceremony then takes another.\n"
        "You can collect again until the deadline. With no quorum yet, or while a delay runs, the "
        "exit status is 3.",
    .operands = "ID",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_identity_flags, flags, lk_blind_rotation_flags, lk_result_flags, lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Wait for the holders, then write the secret",
         "latinkey ceremony collect ID --identity invitation.txt.key --wait --out root.key"},
        {"Pass on a share that only its holder can read",
         "latinkey ceremony collect ID --encrypted --out eve.share.age"},
        {"Move a deal to another dealer, after 'ceremony open --rotate --blind'",
         "latinkey ceremony collect ID --identity my.key --to other.json --out new-shares"}),
    .run = run,
};
