#include <string.h>

#include "client/ceremony/asked.h"
#include "client/ceremony/commands.h"
#include "client/ceremony/open_request.h"
#include "client/ceremony/receive.h"
#include "client/ceremony/screen.h"
#include "client/cli/batch.h"
#include "client/net/ids.h"
#include "client/net/manifest.h"
#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/text/span.h"
#include "proto/text/timestamp.h"

typedef struct {
    const lk_args *args;
    lk_remote *dealer;
    lk_manifest manifest;
    bool blind;
    lk_batch batch;
    lk_draft *invitation;
    lk_draft *key; /* or NULL */
    lk_relay relay;
    json_t *body;
    json_t *answer;
    int64_t asked; /* when the request left */
} opening;

static void opening_free(opening *work)
{
    json_decref(work->body);
    json_decref(work->answer);
    lk_relay_free(&work->relay);
    lk_batch_free(&work->batch);
    lk_manifest_free(&work->manifest);
    lk_remote_close(work->dealer);
}

static lk_status write_key(opening *work, const char *path, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_AUTO_FREE lk_age_identity *identity = lk_alloc_locked(1, sizeof *identity);
    LK_TRY(identity == NULL ? LK_NO_MEMORY(err)
                            : lk_batch_add(&work->batch, path, &work->key, err));
    lk_age_identity_generate(identity);
    lk_age_identity_write(&text, identity);
    lk_json_set(&work->body, "recipient",
                json_string(lk_age_recipient_text(&identity->recipient).text));
    return text.failed || work->body == NULL
               ? LK_NO_MEMORY(err)
               : lk_batch_fill(work->key, text.data, text.length, err);
}

static lk_status complete_request(opening *work, const lk_deal_id *deal, lk_error *err)
{
    LK_TRY(lk_manifest_fetch(&work->manifest, work->dealer, deal, err));
    LK_TRY(lk_request_choose_recipient(&work->body, &work->manifest, err));
    work->blind = (work->manifest.blind || lk_flag_given(work->args, "blind")) &&
                  !lk_flag_given(work->args, "drill");
    if (!work->blind) {
        return LK_OK;
    }
    if (json_object_get(json_object_get(work->body, "rotation"), "recipients") != NULL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "in a blind rotation, 'latinkey ceremony collect' makes the shares. Give "
                       "the holders' keys to that command, and not here");
    }
    if (strlen(work->args->operands[0]) < strlen(deal->text)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a blind ceremony needs the deal's whole id, or the dealer would choose the "
                       "deal. 'latinkey inspect' shows it in a share or the kit");
    }
    lk_json_set(&work->body, "blind", json_true());
    return work->body == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status prepare_files(opening *work, lk_error *err)
{
    const char *out = lk_flag_text(work->args, "out");
    const char *key_out = lk_flag_text(work->args, "identity-out");
    const bool needs_key =
        json_object_get(work->body, "recipient") == NULL && !lk_flag_given(work->args, "drill");
    if (key_out != NULL && !needs_key) {
        return LK_FAIL(err, LK_E_USAGE,
                       "no key is made with --recipient or --drill, or for a recoverer; leave out "
                       "--identity-out");
    }
    if (strcmp(out, "-") == 0) {
        return LK_FAIL(err, LK_E_USAGE, "--out needs a file: standard output gets the id");
    }
    LK_TRY(lk_batch_add(&work->batch, out, &work->invitation, err));
    if (!needs_key) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) beside = {0};
    lk_buf_printf(&beside, "%s.key", out);
    LK_TRY(lk_buf_check(&beside, err));
    return write_key(work, key_out != NULL ? key_out : lk_buf_text(&beside), err);
}

/* A share for a key that the dealer cannot encrypt to goes to the result's key, as the terms say.
 */
static lk_status send_request(opening *work, const lk_deal_id *deal, lk_error *err)
{
    json_t *rotation = json_object_get(work->body, "rotation");
    if (rotation != NULL && !work->blind) {
        if (lk_is_ssh_key(lk_member_text(work->body, "recipient"))) {
            return LK_FAIL(err, LK_E_USAGE,
                           "a rotation is collected with an age key. Leave that --recipient out, "
                           "or name its holder: NAME=KEY");
        }
        lk_age_recipient via;
        LK_TRY(lk_age_recipient_parse(&via, lk_member_text(work->body, "recipient"), err));
        LK_TRY(lk_request_divert(rotation, &work->relay, &via, err));
    }
    const lk_call request = {
        .path = "/v1/deals/{}/ceremonies", .ids = {deal->text}, .body = work->body};
    work->asked = lk_time_now();
    const lk_status status = lk_remote_call(work->dealer, &request, &work->answer, err);
    if (status != LK_OK) {
        lk_explain_old_dealer(rotation != NULL ? rotation : work->body, err);
    }
    return status;
}

/* The lines for a person are written afresh, or the dealer could put advice of its own there. */
static lk_status verify_invitation(lk_buf *file, opening *work, const char *text, lk_error *err)
{
    LK_AUTO(lk_invitation) invitation = {0};
    LK_TRY(lk_invitation_read(&invitation, text, strlen(text), &work->manifest, err));
    LK_TRY(lk_invitation_check_asked(&invitation, work->body, &work->manifest, err));
    lk_invitation_file_write(file, &invitation.terms, &invitation.token);
    return json_object_update(work->answer, invitation.terms.json) == 0 ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status save(opening *work, lk_error *err)
{
    const char *text = lk_member_text(work->answer, "invitation");
    if (text[0] == '\0') {
        return LK_FAIL(err, LK_E_NETWORK, "the dealer's answer has no invitation");
    }
    LK_AUTO(lk_buf) file = {0};
    if (work->blind || work->manifest.blind) {
        LK_TRY(verify_invitation(&file, work, text, err));
    } else {
        lk_buf_add_text(&file, text);
    }
    LK_TRY(lk_buf_check(&file, err));
    LK_TRY(lk_batch_fill(work->invitation, file.data, file.length, err));
    return lk_batch_commit(&work->batch, err);
}

/* The dealer keeps no invitation, so a ceremony without its file is of no use. */
static void cancel_unsaved(const opening *work)
{
    lk_error ignored;
    json_auto_t *answer = NULL;
    const char *id = lk_member_text(work->answer, "id");
    const lk_call request = {"POST", "/v1/ceremonies/{}/cancel", .ids = {id}};
    const bool done = lk_remote_call(work->dealer, &request, &answer, &ignored) == LK_OK;
    lk_warn("no invitation was written, so ceremony %s %s", id,
            done ? "is cancelled" : "will expire unused");
}

static void warn_of(const json_t *names, const char *what)
{
    LK_AUTO(lk_buf) text = {0};
    lk_add_list(&text, names);
    if (text.length > 0) {
        lk_warn("%s: %s", what, lk_buf_text(&text));
    }
}

/* Holders judge the deadline by their own clocks, and may find the invitation expired. */
static void compare_clocks(const opening *work)
{
    int64_t opened = 0;
    if (lk_time_parse(&opened, lk_member_text(work->answer, "opened")) &&
        (opened < work->asked - LK_CLOCK_TOLERANCE ||
         opened > lk_time_now() + LK_CLOCK_TOLERANCE)) {
        lk_warn_of_clocks("opened the ceremony", opened);
    }
}

static void say_blind(const opening *work)
{
    const char *recipient = lk_member_text(work->body, "recipient");
    const char *recoverer = lk_manifest_recoverer(&work->manifest, recipient);
    if (recoverer != NULL) {
        lk_say("The ceremony is blind: holders encrypt to the recoverer %s.", recoverer);
    } else {
        lk_say("The ceremony is blind: holders encrypt to %s. Tell them that key by another way, "
               "such as a call%s.",
               recipient,
               work->manifest.blind ? ": they must give it to submit with --recipient" : "");
    }
    if (!work->manifest.blind) {
        lk_say("If you doubt the dealer, give collect a holder's kit or share with --manifest.");
    }
    if (lk_flag_given(work->args, "rotate")) {
        lk_say("The new deal will be blind. Give collect any holders' keys with --recipient%s.",
               work->manifest.blind ? "" : ", and a recoverer with --recoverer NAME=KEY");
    }
}

static void say_next_step(const opening *work, const char *id)
{
    const bool rotating = lk_flag_given(work->args, "rotate");
    const bool cards = json_is_true(json_object_get(work->answer, "cards"));
    if (work->manifest.delay > 0 && !lk_flag_given(work->args, "drill")) {
        lk_say("The result comes %s after the quorum. Until then any holder can veto.",
               lk_span_text((int64_t)work->manifest.delay).text);
    }
    if (lk_flag_given(work->args, "drill")) {
        lk_say("See who has answered with: latinkey ceremony status %s", id);
    } else if (work->key != NULL || rotating ||
               (work->manifest.blind && !lk_flag_given(work->args, "appoint"))) {
        lk_say("Then run: latinkey ceremony collect %s --identity %s --wait --out %s", id,
               work->key != NULL ? work->key->path.text : "KEY",
               rotating || cards ? "DIR" : "FILE");
    } else {
        lk_say("Then run: latinkey ceremony collect %s --encrypted --wait --out FILE\nPass that "
               "file to whoever has the key. If it is your own, use --identity KEY in place of "
               "--encrypted.",
               id);
    }
    if (work->relay.wanted.count > 0) {
        lk_say("Give it the holders' keys again, with --recipient or --recipients: the dealer "
               "cannot encrypt to some of them, so collect does.");
    }
}

static lk_status report(opening *work, lk_error *err)
{
    const char *id = lk_member_text(work->answer, "id");
    compare_clocks(work);
    warn_of(json_object_get(work->answer, "returning"), "revoked now, but given a new share");
    warn_of(json_object_get(work->answer, "leaving"), "given no new share");
    warn_of(json_object_get(work->answer, "had_keys"),
            work->blind
                ? "keys are not carried over; to keep them, give collect --recipient NAME=KEY for"
                : "keys are not carried over; to keep them, cancel and open again with --recipient "
                  "NAME=KEY for");
    if (work->args->json) {
        lk_json_set(&work->answer, "invitation", lk_json_text(work->invitation->path.text));
        lk_json_set(&work->answer, "identity",
                    work->key == NULL ? json_null() : lk_json_text(work->key->path.text));
        return lk_print_json(work->answer, err);
    }
    const lk_status status = lk_print_line(err, "%s", id);
    lk_say("Wrote the invitation to %s; it is good until %s. Send it to the holders, and to nobody "
           "else.",
           work->invitation->path.text, lk_member_text(work->answer, "deadline"));
    if (work->key != NULL) {
        lk_say("Wrote the key of the result to %s. Keep it to yourself.", work->key->path.text);
    }
    if (work->blind) {
        say_blind(work);
    }
    say_next_step(work, id);
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(opening) work = {.args = args};
    lk_deal_id deal;
    LK_TRY(lk_id_resolve(&deal, LK_ID_OF_DEAL, args->operands[0], args, err));
    LK_TRY(lk_open_request_from_flags(&work.body, args, err));
    LK_TRY(lk_remote_open(&work.dealer, args, err));
    LK_TRY(complete_request(&work, &deal, err));
    LK_TRY(prepare_files(&work, err));
    LK_TRY(send_request(&work, &deal, err));
    const lk_status status = save(&work, err);
    if (status != LK_OK) {
        cancel_unsaved(&work);
        return status;
    }
    return report(&work, err);
}

static const lk_flag flags[] = {
    {"out", "FILE", .help = "Write the invitation to FILE", .letter = 'o', .required = true},
    {"blind", .help = "Have holders encrypt to the recipient, so that the dealer sees no share "
                      "(always so for a blind deal)"},
    {"identity-out", "FILE",
     .help = "Where to write the key that is made for you (default: the invitation's name with "
             ".key)"},
    {0},
};

const lk_command lk_ceremony_open_command = {
    .name = "open",
    .summary = "Open a recovery, an appointment, a rotation or a drill",
    .description =
        "Writes an invitation for the holders, who run 'latinkey submit', and prints the "
        "ceremony's id. The dealer keeps no copy of the invitation.\n"
        "An appointment needs only the holder in question, or any holders who together have their "
        "parts; if appointed shares alone would then make a quorum, it needs a quorum. So does a "
        "rotation, which keeps whatever you do not change; the old deal stays in force until a "
        "quorum of the new holders has passed a drill.",
    .operands = "DEAL",
    .min_operands = 1,
    .max_operands = 1,
    .flags = {flags, lk_open_request_flags, lk_rotation_flags, lk_profile_flags},
    .examples = LK_EXAMPLES(
        {"Recover the secret",
         "latinkey ceremony open DEAL --reason 'The HSM failed' --out invitation.txt"},
        {"The same, with nothing secret at the dealer",
         "latinkey ceremony open DEAL --blind --out invitation.txt"},
        {"Appoint Eve for Ann, with a share that only Eve can read",
         "latinkey ceremony open DEAL --appoint eve --for ann --recipient age1... \\\n"
         "      --out invitation.txt"},
        {"Rotate, under a new policy",
         "latinkey ceremony open DEAL --rotate --policy '2 of (bob, cat, eve)' \\\n"
         "      --out invitation.txt"},
        {"Hold a drill", "latinkey ceremony open DEAL --drill --deadline 14d --out drill.txt"}),
    .run = run,
};
