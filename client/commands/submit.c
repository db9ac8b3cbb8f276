#include <string.h>
#include <unistd.h>

#include "client/ceremony/reach.h"
#include "client/ceremony/screen.h"
#include "client/cli/input.h"
#include "client/cli/prompt.h"
#include "client/holder/outcome.h"
#include "client/keys/public_keys.h"
#include "client/unpack/carried.h"
#include "host/cli/output.h"
#include "host/rsa.h"
#include "lib/reply.h"
#include "proto/ceremony/proof.h"
#include "proto/text/text.h"
#include "proto/text/timestamp.h"

#define SUBMISSIONS "/v1/ceremonies/{}/submissions"

static const char *url_of(const lk_args *args, const lk_invitation *invitation)
{
    return lk_flag_given(args, "url") ? lk_flag_text(args, "url") : invitation->url;
}

/* A file may hold several keys of one person. */
static lk_status read_vouched(lk_replier *replier, lk_recipients *keys, const char *given,
                              lk_error *err)
{
    lk_path path;
    replier->vouched = given;
    if (given == NULL || !lk_public_keys_path(&path, given, NULL)) {
        return LK_OK;
    }
    lk_public_keys_allow(keys);
    LK_TRY(lk_public_keys_add_file(keys, "recipient", path.text, err));
    for (size_t i = 0; i < keys->count; i++) {
        if (i == 0 || strcmp(keys->items[i].text, replier->invitation->terms.recipient) == 0) {
            replier->vouched = keys->items[i].text;
        }
    }
    return LK_OK;
}

static lk_status check_rules(const lk_holder *holder, const lk_replier *replier, lk_error *err)
{
    const lk_status status = lk_reply_check(replier, err);
    if (status == LK_E_FORBIDDEN) {
        const lk_error cause = *err;
        return LK_FAIL(err, status, "nothing was sent: %s. Give that key with --recipient KEY",
                       cause.message);
    }
    if (status != LK_OK) {
        const char *path = lk_input_name(lk_flag_text(holder->args, "invitation"));
        lk_error_prefix(err, "nothing was sent: %s",
                        status == LK_E_INPUT ? "--recipient" : lk_text_brief(path).text);
        return status;
    }
    if (holder->invitation.issued > lk_time_now() + LK_CLOCK_TOLERANCE) {
        lk_warn_of_clocks("signed the invitation", holder->invitation.issued);
    }
    return LK_OK;
}

/* A drill vouches for the whole file: a later recovery may have no other copy of a block. */
static lk_status check_file(const lk_holder *holder, lk_error *err)
{
    const lk_status status = lk_pool_check_sealed(holder->gathering.pool, err);
    if (status == LK_OK) {
        return LK_OK;
    }
    const bool drill = holder->invitation.terms.purpose == LK_PURPOSE_DRILL;
    if (drill && lk_pool_has_kit(holder->gathering.pool)) {
        return LK_FAIL(err, status,
                       "the LATINKEY SEALED SECRET block of %s kit is damaged or missing, so the "
                       "drill fails. Tell the operator",
                       holder->fetched ? "the dealer's" : "your");
    }
    if (drill) {
        return LK_FAIL(err, status,
                       "%s: the LATINKEY SEALED SECRET block is damaged or missing, so the drill "
                       "fails. Try another copy, or ask the operator to appoint you anew",
                       lk_text_brief(lk_holder_share_name(holder)).text);
    }
    lk_warn("the file's LATINKEY SEALED SECRET block is damaged or missing; the dealer has a copy");
    return LK_OK;
}

static lk_status show_terms(const lk_holder *holder, const lk_replier *replier, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_reply_describe(&text, lk_screen_columns(STDERR_FILENO), replier);
    lk_buf_add_text(&text, "Dealer:    ");
    lk_add_escaped(&text, url_of(holder->args, &holder->invitation));
    LK_TRY(lk_buf_check(&text, err));
    lk_say(
        lk_holder_dealer_is_unproven(holder)
            ? "Your key opens a share from the server below, which signed this invitation. "
              "Anybody can deal a share to a public key, so check that the deal is yours:\n\n%s\n"
            : "The dealer of your share signed this invitation:\n\n%s\n",
        lk_buf_text(&text));
    return LK_OK;
}

static lk_status ask_consent(const lk_holder *holder, const lk_replier *replier, lk_error *err)
{
    if (lk_flag_given(holder->args, "yes")) {
        return LK_OK;
    }
    if (!isatty(STDIN_FILENO)) {
        return LK_FAIL(err, LK_E_USAGE,
                       "nothing was sent: there is no terminal to ask for your consent. If you "
                       "agree to the above, add --yes");
    }
    LK_AUTO(lk_buf) question = {0};
    LK_AUTO(lk_buf) answer = {0};
    lk_buf_printf(&question, "%s %s of %s? [y/N] ",
                  lk_flag_given(holder->args, "out") ? "Write a reply with" : "Send",
                  lk_reply_content(replier), holder->share->holder.text);
    LK_TRY(lk_buf_check(&question, err));
    LK_TRY(lk_prompt_line(&answer, lk_buf_text(&question), err));
    const char *typed = lk_buf_text(&answer);
    const bool agreed = strcasecmp(typed, "y") == 0 || strcasecmp(typed, "yes") == 0;
    return agreed ? LK_OK : LK_FAIL(err, LK_E_CANCELLED, "nothing was sent");
}

/* To a dealer of release 1. lk_reply_check lets no share of a blind deal come here. */
static lk_status send_bare(json_t **answer, const lk_holder *holder, lk_error *err)
{
    const lk_invitation *invitation = &holder->invitation;
    const bool drill = invitation->terms.purpose == LK_PURPOSE_DRILL;
    LK_AUTO(lk_buf) proof = {0};
    if (drill) {
        LK_TRY(lk_proof_sign(&proof, invitation, holder->share, err));
    }
    json_auto_t *body =
        json_pack("{s:s, s:s}", "invitation", lk_buf_text(&invitation->token),
                  drill ? "proof" : "share", lk_buf_text(drill ? &proof : &holder->share->token));
    const lk_call request = {.path = SUBMISSIONS, .ids = {invitation->terms.id.text}, .body = body};
    return body == NULL ? LK_NO_MEMORY(err)
                        : lk_reach_dealer(answer, &request, url_of(holder->args, invitation),
                                          invitation->pin, &holder->manifest->inviter, err);
}

/* `blind` says that even the true dealer is not trusted to put words into this program's mouth. */
static lk_status deliver(json_t **answer, const lk_args *args, const lk_invitation *invitation,
                         const lk_reply *reply, bool blind, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    lk_reply_write(&text, reply);
    LK_TRY(lk_buf_check(&text, err));
    json_auto_t *body = json_pack("{s:s, s:s}", "invitation", lk_buf_text(&invitation->token),
                                  "reply", lk_buf_text(&text));
    const lk_call request = {.path = SUBMISSIONS, .ids = {invitation->terms.id.text}, .body = body};
    return body == NULL ? LK_NO_MEMORY(err)
                        : lk_deliver_statement(answer, &request, url_of(args, invitation),
                                               blind ? NULL : invitation->pin, &reply->approval.by,
                                               &invitation->dealer, err);
}

static bool is_mere_consent(const lk_reply *reply, const lk_terms *terms)
{
    return terms->blind && terms->purpose == LK_PURPOSE_APPOINT && !reply->approval.has_share;
}

static lk_status carry(const lk_args *args, lk_error *err)
{
    const char *reply_path = lk_flag_text(args, "reply");
    const char *path = lk_flag_text(args, "invitation");
    LK_AUTO(lk_buf) reply_file = {0};
    LK_AUTO(lk_buf) file = {0};
    LK_AUTO(lk_reply) reply = {0};
    LK_AUTO(lk_invitation) invitation = {0};
    json_auto_t *answer = NULL;
    LK_TRY(lk_courier_check(args, 0, err));
    LK_TRY(lk_input_carried(&reply_file, reply_path, LK_MAX_CARRIED_FILE, err));
    LK_TRY(lk_input_carried(&file, path, LK_MAX_CARRIED_FILE, err));
    LK_TRY(lk_input_blame(lk_reply_read(&reply, lk_buf_text(&reply_file), reply_file.length, err),
                          reply_path, err));
    const lk_status found = lk_invitation_find(&invitation, lk_buf_text(&file), file.length,
                                               &reply.approval.invitation, err);
    if (found != LK_OK) {
        lk_error_prefix(err, "nothing was sent: the reply is for ceremony %s: %s",
                        reply.approval.by.ceremony.text, lk_text_brief(lk_input_name(path)).text);
        return found;
    }
    LK_TRY(deliver(&answer, args, &invitation, &reply, invitation.terms.blind, err));
    return args->json ? lk_print_json(answer, err)
                      : lk_outcome_report(answer, &invitation.terms, &reply.approval.by.holder,
                                          is_mere_consent(&reply, &invitation.terms), err);
}

static lk_status send_and_report(const lk_holder *holder, const lk_reply *reply, lk_error *err)
{
    const lk_terms *terms = &holder->invitation.terms;
    json_auto_t *answer = NULL;
    LK_TRY(holder->invitation.takes_replies ? deliver(&answer, holder->args, &holder->invitation,
                                                      reply, holder->manifest->blind, err)
                                            : send_bare(&answer, holder, err));
    if (holder->args->json) {
        return lk_print_json(answer, err);
    }
    LK_TRY(lk_outcome_report(answer, terms, &holder->share->holder, is_mere_consent(reply, terms),
                             err));
    if (terms->purpose == LK_PURPOSE_DRILL) {
        lk_outcome_say_drilled(holder, answer);
    }
    return LK_OK;
}

static lk_status take_part(const lk_args *args, lk_error *err)
{
    LK_AUTO(lk_holder) holder = {0};
    LK_AUTO(lk_reply) reply = {0};
    LK_TRY(lk_holder_open(&holder, args, err));
    LK_AUTO(lk_recipients) keys = {0};
    lk_replier replier = {holder.manifest, holder.share, &holder.invitation, .rsa = lk_rsa_oaep};
    LK_TRY(read_vouched(&replier, &keys, lk_flag_text(args, "recipient"), err));
    LK_TRY(check_rules(&holder, &replier, err));
    LK_TRY(check_file(&holder, err));
    /* Nobody should be asked in vain, so it is made first. It stays in memory until they agree. */
    if (holder.invitation.takes_replies || lk_flag_given(args, "out")) {
        LK_TRY(lk_reply_make(&reply, &replier, err));
    }
    LK_TRY(show_terms(&holder, &replier, err));
    LK_TRY(ask_consent(&holder, &replier, err));
    if (!lk_flag_given(args, "out")) {
        return send_and_report(&holder, &reply, err);
    }
    LK_AUTO(lk_buf) text = {0};
    lk_reply_write(&text, &reply);
    return lk_holder_save(&holder, &text, "reply", &holder.invitation.terms.id, err);
}

static lk_status run(const lk_args *args, lk_error *err)
{
    if (lk_flag_given(args, "url")) {
        LK_TRY(lk_url_check(lk_flag_text(args, "url"), err));
    }
    return lk_flag_given(args, "reply") ? carry(args, err) : take_part(args, err);
}

static const lk_flag flags[] = {
    {"invitation", "FILE", .help = "The invitation that the operator sent you", .required = true},
    {"yes", .help = "Consent without being asked", .letter = 'y'},
    {"url", "URL", .help = "Reach the same dealer at another address, such as a tunnel's"},
    {"out", "REPLY", .help = "Write the reply to this file, and use no network", .letter = 'o'},
    {"reply", "REPLY", .help = "Deliver a reply that --out wrote; it needs no share"},
    {"recipient", "KEY",
     .help = "Answer only a blind ceremony for this public key or file, which its owner gave you. "
             "A blind deal needs it for a key that is no recoverer's"},
    {0},
};

const lk_command lk_command_submit = {
    .name = "submit",
    .summary = "Take part in a ceremony with your share",
    .description =
        "Shows who asks, why, and who will get the result, and asks for your consent. It needs no "
        "profile. It then sends a reply: your share, encrypted to the key that the invitation "
        "names, and your signed approval of the terms. Only the dealer's signed receipt counts as "
        "an answer.\n"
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
         "latinkey submit --invitation invitation.txt --identity ann.key ann.share.age"},
        {"On a machine with no network",
         "latinkey submit --invitation invitation.txt ann.share --out ann.reply"},
        {"Deliver that reply", "latinkey submit --invitation invitation.txt --reply ann.reply"}),
    .run = run,
};
