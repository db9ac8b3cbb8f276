#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/ceremony/commands.h"
#include "client/ceremony/invited_kit.h"
#include "client/ceremony/reach.h"
#include "client/ceremony/screen.h"
#include "client/cli/input.h"
#include "client/cli/prompt.h"
#include "client/shares/gather.h"
#include "host/cli/output.h"
#include "proto/ceremony/proof.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

enum {
    MAX_INVITATION_FILE = 16 * 1024 * 1024
};

typedef struct {
    const lk_args *args;
    lk_gathering gathering;
    const lk_manifest *manifest;
    const lk_share *share;
    lk_buf invitation_file;
    lk_invitation invitation;
    bool fetched; /* the kit came from the invitation's server */
    const char *url;
} submitting;

static void submitting_free(submitting *work)
{
    lk_invitation_free(&work->invitation);
    lk_buf_free(&work->invitation_file);
    lk_gathering_free(&work->gathering);
}

static bool by_card(const submitting *work)
{
    return lk_pool_card(work->gathering.pool, work->share) != NULL;
}

/* Anybody can deal a share to a public key, and invite its owner. Nobody can to a card. */
static bool dealer_is_unproven(const submitting *work)
{
    return work->fetched && !by_card(work);
}

static const char *share_name(const submitting *work)
{
    return work->args->operand_count == 1 ? lk_input_name(work->args->operands[0]) : "your share";
}

static lk_status read_invitation(submitting *work, lk_error *err)
{
    const lk_buf *bytes = &work->invitation_file;
    const lk_terms *terms = &work->invitation.terms;
    LK_TRY(lk_invitation_read(&work->invitation, lk_buf_text(bytes), bytes->length, work->manifest,
                              err));
    if (lk_time_now() >= terms->deadline) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                       "the invitation expired at %s, and this machine's clock says %s. If that "
                       "is wrong, set the clock. If not, ask the operator for a new invitation; "
                       "by the dealer's clock this one was made at %s",
                       lk_time_text(terms->deadline).text, lk_time_text(lk_time_now()).text,
                       lk_time_text(work->invitation.issued).text);
    }
    if (work->invitation.issued > lk_time_now() + LK_CLOCK_TOLERANCE) {
        lk_warn_of_clocks("signed the invitation", work->invitation.issued);
    }
    return LK_OK;
}

/* A drill vouches for the whole file: a later recovery may have no other copy of a block. */
static lk_status check_file(const submitting *work, lk_error *err)
{
    const lk_status status = lk_pool_check_sealed(work->gathering.pool, err);
    if (status == LK_OK) {
        return LK_OK;
    }
    const bool drill = work->invitation.terms.purpose == LK_PURPOSE_DRILL;
    if (drill && lk_pool_has_kit(work->gathering.pool)) {
        return LK_FAIL(err, status,
                       "the LATINKEY SEALED SECRET block of %s kit is damaged or missing, so the "
                       "drill fails. Tell the operator",
                       work->fetched ? "the dealer's" : "your");
    }
    if (drill) {
        return LK_FAIL(err, status,
                       "%s: the LATINKEY SEALED SECRET block is damaged or missing, so the drill "
                       "fails. Try another copy, or ask the operator to appoint you anew",
                       lk_text_brief(share_name(work)).text);
    }
    lk_warn("the file's LATINKEY SEALED SECRET block is damaged or missing; the dealer has a copy");
    return LK_OK;
}

static lk_status fetch_kit(lk_buf *kit, void *context, lk_error *err)
{
    submitting *work = context;
    const lk_status status = lk_invited_kit_fetch(kit, &work->invitation_file, work->url, err);
    if (status != LK_OK) {
        lk_error_prefix(err, "cannot fetch the kit");
    }
    work->fetched = status == LK_OK;
    return status;
}

static lk_status open_share(submitting *work, lk_error *err)
{
    work->gathering.fetch_kit = fetch_kit;
    work->gathering.context = work;
    const lk_status status = lk_gather_one(&work->gathering, work->args, err);
    /* A note on a key names another cause, such as an encrypted file that it does not open. */
    const bool by_key = work->fetched && status == LK_E_DECRYPT &&
                        lk_pool_verdict(work->gathering.pool)->note_count == 0;
    if (!by_key && !(work->fetched && status == LK_E_FOREIGN_SHARE)) {
        return status;
    }
    const char *thing = by_key ? "key" : "card";
    return LK_FAIL(err, status,
                   "your %s opens no share in the dealer's kit, and was not sent. Unless a warning "
                   "above says why, your share was revoked or is missing there, or the %s is not "
                   "for the deal of this "
                   "invitation. Keep it, and ask the operator",
                   thing, thing);
}

static lk_status read_files(submitting *work, lk_error *err)
{
    const char *path = lk_flag_text(work->args, "invitation");
    LK_TRY(lk_input_bytes(&work->invitation_file, path, MAX_INVITATION_FILE, err));
    LK_TRY(open_share(work, err));
    work->manifest = lk_pool_verdict(work->gathering.pool)->manifest;
    work->share = lk_pool_verdict(work->gathering.pool)->shares[0];
    const lk_status status = read_invitation(work, err);
    if (status == LK_E_FOREIGN_SHARE) {
        lk_error_prefix(err, "%s was not sent", share_name(work));
    } else if (status != LK_OK) {
        lk_error_prefix(err, "nothing was sent: %s", lk_text_brief(lk_input_name(path)).text);
    }
    return status;
}

static lk_status show_terms(const submitting *work, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_screen_add_terms(&text, &work->invitation.terms, work->manifest);
    lk_buf_add_text(&text, "Dealer:    ");
    lk_add_escaped(&text, work->url);
    LK_TRY(lk_buf_check(&text, err));
    lk_say(
        dealer_is_unproven(work)
            ? "Your key opens a share from the server below, which signed this invitation. "
              "Anybody can deal a share to a public key, so check that the deal is yours:\n\n%s\n"
            : "The dealer of your share signed this invitation:\n\n%s\n",
        lk_buf_text(&text));
    return LK_OK;
}

static lk_status ask_consent(const submitting *work, lk_error *err)
{
    if (lk_flag_given(work->args, "yes")) {
        return LK_OK;
    }
    if (!isatty(STDIN_FILENO)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "nothing was sent: there is no terminal to ask for your consent. If you "
                       "agree to the above, add --yes");
    }
    LK_AUTO(lk_buf) question = {0};
    LK_AUTO(lk_buf) answer = {0};
    lk_buf_printf(&question, "Send %s of %s? [y/N] ",
                  work->invitation.terms.purpose == LK_PURPOSE_DRILL ? "a proof for the share"
                                                                     : "the share",
                  work->share->holder.text);
    LK_TRY(lk_buf_check(&question, err));
    LK_TRY(lk_prompt_line(&answer, lk_buf_text(&question), err));
    const char *typed = lk_buf_text(&answer);
    const bool agreed = strcasecmp(typed, "y") == 0 || strcasecmp(typed, "yes") == 0;
    return agreed ? LK_OK : LK_FAIL(err, LK_E_CANCELLED, "nothing was sent");
}

static lk_status send_share(json_t **answer, const submitting *work, lk_error *err)
{
    const lk_invitation *invitation = &work->invitation;
    const bool drill = invitation->terms.purpose == LK_PURPOSE_DRILL;
    LK_AUTO(lk_buf) proof = {0};
    if (drill) {
        LK_TRY(lk_proof_sign(&proof, invitation, work->share, err));
    }
    json_auto_t *body =
        json_pack("{s:s, s:s}", "invitation", lk_buf_text(&invitation->token),
                  drill ? "proof" : "share", lk_buf_text(drill ? &proof : &work->share->token));
    const lk_call request = {
        .path = "/v1/ceremonies/{}/submissions", .ids = {invitation->terms.id.text}, .body = body};
    return body == NULL ? LK_NO_MEMORY(err)
                        : lk_reach_dealer(answer, &request, work->url, invitation->pin,
                                          &work->manifest->dealer, err);
}

static void say_what_was_drilled(const submitting *work, const json_t *answer)
{
    if (work->fetched) {
        lk_say("Your %s opens your share in the dealer's kit. No other copy of the kit was tested, "
               "and "
               "without the dealer you need one: name it too, to test it.",
               by_card(work) ? "card" : "key");
    }
    const char *replaces = work->manifest->replaces.text;
    if (replaces[0] == '\0') {
        return;
    }
    if (strcmp(lk_member_text(answer, "deal_state"), "active") != 0) {
        lk_say("This deal is not in force yet. If you have a share of deal %s, keep it.", replaces);
    } else if (dealer_is_unproven(work)) {
        lk_say("The server says that this deal replaces deal %s. Ask your operator before you "
               "destroy a share of that deal, and keep your key.",
               replaces);
    } else {
        lk_say("This deal is in force. If you still have a share of deal %s, destroy it.",
               replaces);
    }
}

static lk_status report(const submitting *work, const json_t *answer, lk_error *err)
{
    static const char *const outcomes[][3] = {
        {"counted", "is counted", "is intact"},
        {"completed", "is counted, and completes the ceremony",
         "is intact, and everybody has answered"},
        {"already_counted", "is already counted", "is intact, and already counted"},
        {"adds_nothing", "adds nothing to what the ceremony has or needs, and was not kept", NULL},
        {"not_needed", "was not needed: the ceremony is already complete", NULL},
    };
    const bool drill = work->invitation.terms.purpose == LK_PURPOSE_DRILL;
    const char *words = "was received";
    for (size_t i = 0; i < LK_COUNT(outcomes); i++) {
        if (strcmp(outcomes[i][0], lk_member_text(answer, "outcome")) == 0) {
            words = outcomes[i][drill && outcomes[i][2] != NULL ? 2 : 1];
        }
    }
    const lk_status status =
        lk_print_line(err, "The share of %s %s.", work->share->holder.text, words);
    if (strcmp(lk_member_text(answer, "state"), "open") == 0) {
        lk_ceremony_say_progress(answer);
    }
    if (drill) {
        say_what_was_drilled(work, answer);
    }
    return status;
}

static lk_status run(const lk_args *args, lk_error *err)
{
    LK_AUTO(submitting) work = {.args = args, .url = lk_flag_text(args, "url")};
    if (work.url != NULL) {
        LK_TRY(lk_url_check(work.url, err));
    }
    LK_TRY(read_files(&work, err));
    LK_TRY(check_file(&work, err));
    work.url = work.url != NULL ? work.url : work.invitation.url;
    LK_TRY(show_terms(&work, err));
    LK_TRY(ask_consent(&work, err));
    json_auto_t *answer = NULL;
    LK_TRY(send_share(&answer, &work, err));
    return args->json ? lk_print_json(answer, err) : report(&work, answer, err);
}

static const lk_flag flags[] = {
    {"invitation", "FILE", .help = "The invitation that the operator sent you", .required = true},
    {"yes", .help = "Consent without being asked", .letter = 'y'},
    {"url", "URL", .help = "Reach the same dealer at another address, such as a tunnel's"},
    {0},
};

const lk_command lk_command_submit = {
    .name = "submit",
    .summary = "Take part in a ceremony with your share",
    .description =
        "Shows who asks, why, and who will get the result, and asks for your consent. It needs no "
        "profile. Your share is not sent unless its dealer signed the invitation and "
        "vouches for the server.\n"
        "Name a share file or a card, or nothing to type it. With only a card, or only --identity, "
        "the "
        "invitation first fetches the kit from the dealer. A card is never sent.\n"
        "In a drill your share is not sent: the file is checked, and only a proof leaves this "
        "machine.",
    .section = LK_SECTION_CEREMONY,
    .operands = "[SHARE | CARD [KIT]]",
    .max_operands = LK_MANY,
    .flags = {flags, lk_identity_flags},
    .examples = LK_EXAMPLES(
        {"Read the terms, then decide", "latinkey submit --invitation invitation.txt ann.share"},
        {"With a card, which you type", "latinkey submit --invitation invitation.txt"},
        {"With your own key alone",
         "latinkey submit --invitation invitation.txt --identity ~/.ssh/id_ed25519"},
        {"With a share that is encrypted to you",
         "latinkey submit --invitation invitation.txt --identity ann.key ann.share.age"}),
    .run = run,
};
