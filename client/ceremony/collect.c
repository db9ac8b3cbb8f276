#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/ceremony/commands.h"
#include "client/ceremony/new_shares.h"
#include "client/net/ids.h"
#include "client/shares/result.h"
#include "host/cli/output.h"
#include "host/rsa.h"
#include "proto/age/age.h"
#include "proto/text/timestamp.h"

enum {
    FIRST_PAUSE = 50 * 1000, /* microseconds */
    LONGEST_PAUSE = 800 * 1000
};

typedef struct {
    const lk_args *args;
    lk_remote *dealer;
    lk_age_identities identities;
    json_t *ceremony; /* as the dealer last described it */
    lk_terms terms;
    lk_result result;     /* for a secret or one share */
    lk_new_shares shares; /* for a rotation or an appointee's card */
    lk_buf plain;
} collecting;

static void collecting_free(collecting *work)
{
    lk_buf_free(&work->plain);
    lk_new_shares_free(&work->shares);
    lk_result_free(&work->result);
    lk_terms_free(&work->terms);
    json_decref(work->ceremony);
    lk_age_identities_free(&work->identities);
    lk_remote_close(work->dealer);
}

/* A failure leaves the last description in place. */
static lk_status fetch_ceremony(collecting *work, const lk_ceremony_id *id, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {.path = "/v1/ceremonies/{}", .ids = {id->text}};
    LK_TRY(lk_remote_call(work->dealer, &request, &answer, err));
    json_decref(work->ceremony);
    work->ceremony = json_incref(answer);
    return LK_OK;
}

/* An RSA key would crowd out the rest of a message. */
typedef struct {
    char text[96];
} short_key;

static short_key shown_key(const char *key)
{
    short_key shown;
    snprintf(shown.text, sizeof shown.text, "%.80s%s", key, strlen(key) > 80 ? "..." : "");
    return shown;
}

static lk_status check_identity(collecting *work, lk_error *err)
{
    LK_TRY(lk_flags_exclude(work->args, "identity", "encrypted", err));
    LK_TRY(lk_identities_read(&work->identities, work->args, err));
    if (lk_flag_given(work->args, "encrypted")) {
        return LK_OK;
    }
    const char *wanted = work->terms.recipient;
    LK_AUTO(lk_buf) trial = {0};
    LK_AUTO(lk_buf) file = {0};
    lk_buf_add_text(&trial, "trial");
    LK_TRY(lk_native_key_encrypt(&file, &trial, wanted, lk_rsa_oaep, err));
    const lk_status opened = lk_age_decrypt(&trial, file.data, file.length, &work->identities, err);
    /* With an SSH key, the reason may be that `age` is missing or the passphrase wrong. */
    if (opened != LK_E_DECRYPT || (lk_is_ssh_key(wanted) && work->identities.foreign_count > 0)) {
        return opened;
    }
    return LK_FAIL(err, lk_age_identities_any(&work->identities) ? LK_E_DECRYPT : LK_E_USAGE,
                   "the result is encrypted to %s. Give that key with --identity FILE, or add "
                   "--encrypted and pass the result on to whoever has it",
                   shown_key(wanted).text);
}

static bool fills_folder(const collecting *work)
{
    return work->terms.purpose == LK_PURPOSE_ROTATE ||
           (json_is_true(json_object_get(work->terms.json, "cards")) &&
            !lk_flag_given(work->args, "encrypted"));
}

/* The dealer counts shares as collected once it sends them, so first find what could go wrong. */
static lk_status prepare(collecting *work, lk_error *err)
{
    lk_ceremony_id id;
    LK_TRY(lk_id_resolve(&id, LK_ID_OF_CEREMONY, work->args->operands[0], work->args, err));
    LK_TRY(lk_remote_open(&work->dealer, work->args, err));
    LK_TRY(fetch_ceremony(work, &id, err));
    LK_TRY(lk_terms_read(&work->terms, work->ceremony, err));
    if (work->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a drill has no result; `latinkey ceremony status` shows who has answered");
    }
    LK_TRY(check_identity(work, err));
    if (work->terms.purpose != LK_PURPOSE_ROTATE &&
        (lk_flag_given(work->args, "recipient") || lk_flag_given(work->args, "recipients"))) {
        return LK_FAIL(err, LK_E_USAGE, "--recipient and --recipients are only for a rotation");
    }
    return fills_folder(work) ? lk_new_shares_prepare(&work->shares, &work->terms, work->args, err)
                              : lk_result_open(&work->result, work->args, err);
}

/* A dealer that restarts meanwhile is waited for too, as long as the ceremony can be open. */
static lk_status await_quorum(collecting *work, lk_error *err)
{
    json_auto_t *shown = NULL;
    bool warned = false;
    for (useconds_t pause = FIRST_PAUSE;
         strcmp(lk_member_text(work->ceremony, "state"), "open") == 0;
         pause *= pause < LONGEST_PAUSE ? 2 : 1) {
        json_t *submitted = json_object_get(work->ceremony, "submitted");
        if (!json_equal(shown, submitted)) {
            lk_ceremony_say_progress(work->ceremony);
            json_decref(shown);
            shown = json_incref(submitted);
        }
        usleep(pause);
        const lk_status status = fetch_ceremony(work, &work->terms.id, err);
        const bool transient = status == LK_E_NETWORK || status == LK_E_UNAVAILABLE;
        if (!transient || lk_time_now() > work->terms.deadline) {
            LK_TRY(status);
        } else if (!warned) {
            lk_warn("%s; still waiting", err->message);
        }
        warned = transient;
    }
    return LK_OK;
}

/* Leaves the dealer's answer, without the result, in `work->ceremony`. */
static lk_status fetch_result(collecting *work, lk_error *err)
{
    json_auto_t *answer = NULL;
    const lk_call request = {"POST", "/v1/ceremonies/{}/collect", .ids = {work->terms.id.text}};
    const lk_status status = lk_remote_call(work->dealer, &request, &answer, err);
    if (status == LK_E_CEREMONY_WAITING) {
        lk_ceremony_say_progress(work->ceremony);
        return LK_FAIL(err, status, "the ceremony has no quorum yet; --wait waits for it");
    }
    LK_TRY(status);
    const char *result = lk_member_text(answer, "result");
    if (lk_flag_given(work->args, "encrypted")) {
        lk_buf_add_text(&work->plain, result);
    } else {
        LK_TRY(lk_age_decrypt(&work->plain, result, strlen(result), &work->identities, err));
    }
    json_object_del(answer, "result");
    json_decref(work->ceremony);
    work->ceremony = json_incref(answer);
    return lk_buf_check(&work->plain, err);
}

static void say_appointed(const collecting *work)
{
    const lk_terms *terms = &work->terms;
    if (lk_flag_given(work->args, "encrypted")) {
        lk_say("That is the share of %s, encrypted to %s. Pass it on to them.",
               terms->appointee.text, shown_key(terms->recipient).text);
    } else if (fills_folder(work)) {
        lk_say("Earlier copies of the kit lack the share of %s, so replace them.",
               terms->appointee.text);
    } else {
        lk_say("That is the share of %s. Give it to them, then delete it here.",
               terms->appointee.text);
    }
    lk_say(lk_names_include(json_object_get(work->ceremony, "revoked"), terms->stands_for.text)
               ? "The share of %s stays revoked."
               : "The share of %s is unchanged; to end it, run 'latinkey revoke'.",
           terms->stands_for.text);
}

static lk_status write_result(collecting *work, lk_error *err)
{
    const char *file = json_string_value(json_object_get(work->ceremony, "file"));
    const bool is_secret =
        work->terms.purpose == LK_PURPOSE_RECOVER && !lk_flag_given(work->args, "encrypted");
    const lk_recovered recovered = {&work->plain, is_secret ? file : NULL, NULL, work->ceremony};
    LK_TRY(lk_result_write(&work->result, &recovered, err));
    if (work->terms.purpose == LK_PURPOSE_APPOINT && !work->args->json) {
        say_appointed(work);
    }
    return LK_OK;
}

static lk_status report_folder(collecting *work, lk_error *err)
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
    lk_say("The old deal stays in force until a quorum of the new holders has passed a drill, so "
           "they should keep their old shares till then. Next:\n  latinkey ceremony open %s "
           "--drill --out drill.txt",
           new_deal);
    return lk_print_line(err, "%s", new_deal);
}

static lk_status write_folder(collecting *work, lk_error *err)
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
    LK_AUTO(collecting) work = {.args = args};
    LK_TRY(prepare(&work, err));
    if (lk_flag_given(args, "wait")) {
        LK_TRY(await_quorum(&work, err));
    }
    LK_TRY(fetch_result(&work, err));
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
    {"wait", .help = "Wait for the quorum, and show the progress"},
    {"encrypted", .help = "Instead of --identity: write the result as an age file"},
    {"recipient", "NAME=KEY",
     .help = "For a rotation to plugin, post-quantum or OpenPGP keys: those keys again",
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
        "You can collect again until the deadline. With no quorum yet, the exit status is 3.",
    .operands = "ID",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {lk_identity_flags, flags, lk_result_flags, lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Wait for the holders, then write the secret",
         "latinkey ceremony collect ID --identity invitation.txt.key --wait --out root.key"},
        {"Pass on a share that only its holder can read",
         "latinkey ceremony collect ID --encrypted --out eve.share.age"}),
    .run = run,
};
