/* Taking a holder's reply, share or proof. The invitation takes the place of an API token. */
#include <string.h>

#include "proto/ceremony/receipt.h"
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/submission.h"
#include "server/dealer/deals/kit.h"

enum {
    /* Each new start means that somebody else got through, and there are only so many holders. */
    MOST_STARTS = 2 * LK_MAX_ROSTER,
    /* After that an invitation, which lies in mailboxes for years, can add no audit record. */
    LATE_SECONDS = 24 * 60 * 60
};

typedef struct {
    lk_ceremony_id id;
    const char *token;
    bool only_open;
} admission;

static lk_status not_invited(lk_error *err)
{
    return LK_FAIL(err, LK_E_INVITATION,
                   "this dealer has no ceremony with that invitation; ask the operator for a new "
                   "one");
}

static lk_status check_code(lk_tx *tx, void *context, lk_error *err)
{
    const admission *asked = context;
    LK_AUTO(lk_stored_ceremony) stored = {0};
    const lk_status status =
        lk_ceremonies_load(tx, &stored, asked->id.text, LK_CEREMONY_ALONE, err);
    LK_TRY(status == LK_E_NOT_FOUND ? not_invited(err) : status);
    const lk_digest digest = lk_digest_of(asked->token, strlen(asked->token));
    if (!lk_digest_equal(&digest, &stored.invitation)) {
        return not_invited(err);
    }
    /* During a delay, a holder with a card needs the kit to veto. */
    if (asked->only_open && lk_ceremony_state_now(&stored) != LK_CEREMONY_OPEN &&
        !lk_ceremony_is_waiting(&stored)) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                       "the ceremony is %s and takes no more shares, so its invitation no longer "
                       "gives the kit",
                       lk_ceremony_state_name(lk_ceremony_state_now(&stored)));
    }
    const bool late = stored.closed != 0 && stored.closed < lk_time_now() - LATE_SECONDS;
    return late ? lk_ceremony_ended(stored.closed, "ended", err) : LK_OK;
}

/* The key is that of the ceremony's deal, which may be an old one. */
static lk_status verify(lk_invitation *invitation, const lk_dealer *dealer, const char *token,
                        lk_error *err)
{
    lk_status status =
        lk_invitation_verify(invitation, token, strlen(token), &dealer->signer->public_key, err);
    for (size_t i = dealer->old_count; status == LK_E_INVITATION && i > 0; i--) {
        status = lk_invitation_verify(invitation, token, strlen(token),
                                      &dealer->old_signers[i - 1].public_key, err);
    }
    return status;
}

/* Without the code a caller costs one query and one hash, and cannot fill the audit log. */
static lk_status admit(lk_invitation *invitation, const lk_call *call, const char *token,
                       bool only_open, lk_error *err)
{
    const lk_dealer *dealer = call->dealer;
    admission asked = {.token = token, .only_open = only_open};
    LK_TRY(lk_ceremony_id_find(&asked.id, call->id, err));
    LK_TRY(lk_store_read_one(dealer->store, check_code, &asked, err));
    LK_TRY(verify(invitation, dealer, token, err));
    return strcmp(invitation->terms.id.text, asked.id.text) != 0 ? not_invited(err) : LK_OK;
}

static lk_status refuse(const lk_submission *submission, lk_status cause, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const lk_actor actor = lk_holder_actor(submission->holder.text);
    const lk_call holder = {.dealer = submission->dealer, .actor = actor.text};
    return lk_call_refuse(&holder, "share.refused", terms->deal.text,
                          json_pack("{s:s}", "ceremony", terms->id.text), cause, err);
}

static lk_status answer(const lk_submission *submission, lk_call *call, lk_error *err)
{
    LK_AUTO(lk_loaded_ceremony) after = {0};
    LK_TRY(lk_loaded_ceremony_load(&after, submission->dealer,
                                   submission->invitation->terms.id.text, LK_CEREMONY_WITH_NAMES,
                                   err));
    json_auto_t *json = lk_ceremony_status_json(&after);
    lk_json_set(&json, "holder", json_string(submission->holder.text));
    lk_json_set(&json, "outcome", json_string(lk_outcome_name(submission->outcome)));
    lk_json_set(&json, "deal_state", json_string(lk_deal_state_name(after.deal.stored.state)));
    if (submission->reply != NULL) {
        LK_TRY(lk_receipt_add(json, &submission->reply->approval.by,
                              lk_dealer_signer(call->dealer, &after.deal.manifest.inviter), err));
    }
    return lk_call_answer(call, json_incref(json), err);
}

static lk_status attempt(lk_submission *submission, lk_call *call, lk_error *err)
{
    lk_submission_free(submission);
    LK_TRY(lk_submission_judge(submission, err));
    call->postponed = submission->invitation->terms.purpose == LK_PURPOSE_ROTATE &&
                      !submission->invitation->terms.blind &&
                      submission->outcome == LK_OUTCOME_COMPLETED && !call->may_rotate;
    if (call->postponed) {
        return LK_OK;
    }
    LK_TRY(lk_submission_prepare(submission, err));
    return lk_submission_commit(submission, err);
}

static lk_status settle(lk_submission *submission, lk_call *call, lk_error *err)
{
    for (size_t starts = 0; starts < MOST_STARTS; starts++) {
        const lk_status status = attempt(submission, call, err);
        if (status != LK_OK) {
            return refuse(submission, status, err);
        }
        if (!submission->stale) {
            return call->postponed ? LK_OK : answer(submission, call, err);
        }
    }
    return LK_FAIL(err, LK_E_UNAVAILABLE, "the deal keeps changing; submit again");
}

lk_status lk_act_fetch_kit(lk_call *call, lk_error *err)
{
    const char *token = "";
    LK_AUTO(lk_invitation) invitation = {0};
    json_t *kit = NULL;
    LK_TRY(lk_call_fields(call, &(lk_field){"invitation", .text = &token}, 1, err));
    LK_TRY(admit(&invitation, call, token, true, err));
    LK_TRY(lk_kit_serve(&kit, call->dealer, invitation.terms.deal.text, err));
    return lk_call_answer(call, kit, err);
}

typedef struct {
    const char *reply;
    const char *share;
    const char *proof;
} offer;

static lk_status read_offer(lk_submission *submission, lk_reply *reply, const offer *given,
                            lk_error *err)
{
    const bool drill = submission->invitation->terms.purpose == LK_PURPOSE_DRILL;
    submission->offered = drill ? given->proof : given->share;
    if ((drill ? given->share : given->proof) != NULL ||
        (submission->offered == NULL) == (given->reply == NULL)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "give a \"reply\". In its place a drill takes a \"proof\", and other "
                       "ceremonies a \"share\"");
    }
    if (given->reply == NULL) {
        return LK_OK;
    }
    submission->reply = reply;
    return lk_reply_read(reply, given->reply, strlen(given->reply), err);
}

lk_status lk_act_submit(lk_call *call, lk_error *err)
{
    const char *token = "";
    offer given = {0};
    const lk_field fields[] = {
        {"invitation", .text = &token},
        {"reply", .text = &given.reply, .optional = true},
        {"share", .text = &given.share, .optional = true},
        {"proof", .text = &given.proof, .optional = true},
    };
    LK_AUTO(lk_invitation) invitation = {0};
    LK_AUTO(lk_reply) reply = {0};
    LK_AUTO(lk_submission) submission = {.dealer = call->dealer, .invitation = &invitation};
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    LK_TRY(admit(&invitation, call, token, false, err));
    const lk_status status = read_offer(&submission, &reply, &given, err);
    return status == LK_OK ? settle(&submission, call, err) : refuse(&submission, status, err);
}
