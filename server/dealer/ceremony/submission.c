/* What follows from a judged submission: its box or the result, and the transaction. */
#include "server/dealer/ceremony/submission.h"

#include <string.h>

#include "core/base/memory.h"
#include "host/rsa.h"
#include "lib/read/recover.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/collected.h"

const char *lk_outcome_name(lk_outcome outcome)
{
    static const char *const names[] = {
        [LK_OUTCOME_COUNTED] = "counted",
        [LK_OUTCOME_COMPLETED] = "completed",
        [LK_OUTCOME_ALREADY_COUNTED] = "already_counted",
        [LK_OUTCOME_ADDS_NOTHING] = "adds_nothing",
        [LK_OUTCOME_NOT_NEEDED] = "not_needed",
    };
    return names[outcome];
}

static bool is_counted(const lk_submission *submission, size_t index)
{
    const lk_loaded_ceremony *seen = &submission->ceremony;
    const size_t holder =
        lk_access_find(&seen->deal.roster, seen->stored.submissions[index].holder);
    return holder != SIZE_MAX && lk_bits_has(submission->counted.bits, holder);
}

static lk_status set_result(lk_submission *submission, const lk_buf *plain, lk_error *err)
{
    LK_AUTO(lk_buf) file = {0};
    LK_TRY(lk_native_key_encrypt(&file, plain, submission->invitation->terms.recipient, lk_rsa_oaep,
                                 err));
    submission->result = json_pack("{s:s}", "result", lk_buf_text(&file));
    return submission->result == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static const lk_holdings *offered_holdings(const lk_submission *submission)
{
    return &lk_pool_verdict(submission->pool)->shares[0]->holdings;
}

static lk_status make_from_secret(lk_submission *submission, const lk_holdings *const *given,
                                  size_t count, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const lk_loaded_deal *deal = &submission->ceremony.deal;
    const bool rotating = terms->purpose == LK_PURPOSE_ROTATE;
    LK_AUTO(lk_buf) secret = {0};
    LK_AUTO(lk_buf) shares = {0};
    LK_TRY(lk_recover_holdings(&secret, &deal->manifest, &deal->sealed, given, count, err));
    if (rotating) {
        LK_TRY(lk_rotation_make(&submission->rotated, &shares, submission->dealer, terms, &secret,
                                err));
    }
    return set_result(submission, rotating ? &shares : &secret, err);
}

static lk_status make_result(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const size_t earlier = submission->ceremony.stored.submission_count;
    LK_AUTO_FREE const lk_holdings **given = NULL;
    LK_TRY(LK_NEW(given, earlier + 1, err));
    for (size_t i = 0; i < earlier; i++) {
        given[i] = &submission->waiting[i];
    }
    given[earlier] = offered_holdings(submission);
    if (terms->purpose != LK_PURPOSE_APPOINT) {
        return make_from_secret(submission, given, earlier + 1, err);
    }
    LK_TRY(lk_appointment_make(&submission->appointment, submission->dealer,
                               &submission->ceremony.deal, terms, given, earlier + 1, err));
    return set_result(submission, &submission->appointment.share.text, err);
}

/* The appointee gets the first reply with entries, so that is the one to endorse. */
static lk_status find_claims(lk_appointee_claims *claims, const lk_submission *submission,
                             lk_error *err)
{
    const lk_stored_ceremony *stored = &submission->ceremony.stored;
    for (size_t i = 0; i < stored->submission_count; i++) {
        LK_AUTO(lk_buf) text = {0};
        LK_AUTO(lk_reply) reply = {0};
        if (!is_counted(submission, i)) {
            continue;
        }
        LK_TRY(lk_unbox_reply(&text, submission->dealer, stored->id, &stored->submissions[i], err));
        LK_TRY(lk_reply_read(&reply, text.data, text.length, err));
        if (reply.approval.appoints) {
            *claims = reply.approval.appointee;
            return LK_OK;
        }
    }
    *claims = submission->reply->approval.appointee;
    return LK_OK;
}

static lk_status prepare_blind(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    /* Written anew, so that nothing but what the holder signed reaches the recipient. */
    LK_AUTO(lk_buf) text = {0};
    lk_reply_write(&text, submission->reply);
    LK_TRY(lk_buf_check(&text, err));
    LK_TRY(lk_box_reply(&submission->box, submission->dealer, terms->id.text,
                        submission->holder.text, &text, err));
    submission->result = json_object();
    if (submission->outcome == LK_OUTCOME_COMPLETED && terms->purpose == LK_PURPOSE_APPOINT) {
        lk_appointment *made = &submission->appointment;
        lk_appointee_claims claims;
        LK_TRY(find_claims(&claims, submission, err));
        LK_TRY(lk_appointment_endorse(made, submission->dealer, &submission->ceremony.deal, terms,
                                      &claims, err));
        lk_json_set(&submission->result, "endorsement",
                    lk_json_base64url(made->endorsement.bytes, sizeof made->endorsement.bytes));
    }
    return submission->result == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

lk_status lk_submission_prepare(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (terms->purpose == LK_PURPOSE_DRILL || submission->outcome > LK_OUTCOME_COMPLETED) {
        return LK_OK;
    }
    if (terms->blind) {
        return prepare_blind(submission, err);
    }
    if (submission->outcome == LK_OUTCOME_COMPLETED) {
        return make_result(submission, err);
    }
    const lk_part_set wanted = lk_goal_wanted(&submission->goal, &(lk_part_set){0});
    return lk_box_submission(&submission->box, submission->dealer, submission->invitation,
                             submission->holder.text, offered_holdings(submission), &wanted, err);
}

static lk_status check_stale(lk_tx *tx, lk_submission *submission, lk_stored_ceremony *current,
                             lk_error *err)
{
    const lk_loaded_ceremony *seen = &submission->ceremony;
    int64_t deal_revision = 0;
    LK_TRY(lk_ceremonies_load(tx, current, seen->stored.id, LK_CEREMONY_ALONE, err));
    LK_TRY(lk_deals_revision(tx, seen->stored.deal, &deal_revision, NULL, err));
    submission->stale = current->revision != seen->stored.revision ||
                        deal_revision != seen->deal.stored.revision ||
                        (current->state == LK_CEREMONY_OPEN &&
                         lk_time_now() >= submission->invitation->terms.deadline);
    return LK_OK;
}

static lk_status drop_unopened(lk_tx *tx, const lk_submission *submission, lk_error *err)
{
    const lk_stored_ceremony *seen = &submission->ceremony.stored;
    for (size_t i = 0; submission->waiting && i < seen->submission_count; i++) {
        if (!is_counted(submission, i)) {
            LK_TRY(lk_submissions_remove(tx, seen->id, seen->submissions[i].holder, err));
        }
    }
    return LK_OK;
}

static lk_status count_holder(lk_tx *tx, const lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const char *holder = submission->holder.text;
    const int64_t now = lk_time_now();
    LK_TRY(lk_submissions_add(tx, terms->id.text, holder, now, err));
    if (terms->purpose != LK_PURPOSE_DRILL) {
        return submission->box.length == 0
                   ? LK_OK
                   : lk_boxes_add(tx, terms->id.text, holder, &submission->box, err);
    }
    LK_TRY(lk_holders_set_proved(tx, terms->deal.text, holder, now, err));
    return lk_rotation_advance(tx, submission->dealer, &submission->ceremony.deal,
                               submission->holder_index,
                               lk_holder_actor(submission->holder.text).text, err);
}

static lk_status store_result(lk_tx *tx, const lk_submission *submission,
                              lk_stored_ceremony *current, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        current->result_id = terms->appointee.text;
        return lk_appointment_store(tx, &submission->appointment, terms, err);
    }
    if (terms->purpose == LK_PURPOSE_ROTATE && !terms->blind) {
        current->result_id = submission->rotated.manifest.deal.text;
        return lk_rotation_store(tx, submission->dealer, &submission->rotated, terms, err);
    }
    return lk_recovers_at_collection(terms)
               ? LK_OK
               : lk_recovery_log(tx, current, terms, terms->opener, err);
}

static lk_status complete(lk_tx *tx, const lk_submission *submission, lk_stored_ceremony *current,
                          lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const char *id = terms->id.text;
    LK_TRY(lk_ceremonies_load(tx, current, id, LK_CEREMONY_WITH_NAMES, err));
    current->state = LK_CEREMONY_COMPLETE;
    current->completed = lk_time_now();
    json_t *details =
        json_pack("{s:s, s:s}", "ceremony", id, "purpose", lk_purpose_name(terms->purpose));
    lk_json_set(&details, "holders", lk_submitted_json(current));
    if (terms->delay > 0) {
        lk_ceremony_start_delay(current, (int64_t)terms->delay);
        lk_json_set(&details, "releases_at", lk_json_time(current->releases));
    }
    LK_TRY(lk_log_act(tx, lk_holder_actor(submission->holder.text).text, "ceremony.completed",
                      terms->deal.text, details, err));
    if (terms->purpose == LK_PURPOSE_DRILL) {
        current->closed = current->completed;
        return LK_OK;
    }
    LK_AUTO(lk_buf) box = {0};
    LK_TRY(lk_box_result(&box, submission->dealer, current, submission->result, err));
    if (!terms->blind) {
        LK_TRY(lk_boxes_erase(tx, id, err));
    }
    LK_TRY(lk_boxes_add(tx, id, NULL, &box, err));
    return store_result(tx, submission, current, err);
}

static lk_status apply(lk_tx *tx, const lk_submission *submission, lk_stored_ceremony *current,
                       lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const char *action = terms->purpose == LK_PURPOSE_DRILL ? "share.proved" : "share.submitted";
    const char *holder = submission->holder.text;
    if (submission->ceremony.deal.manifest.delay > 0) {
        LK_TRY(lk_product_check_released(tx, terms->deal.text, holder, err));
    }
    json_t *details = json_pack("{s:s, s:s}", "ceremony", terms->id.text, "outcome",
                                lk_outcome_name(submission->outcome));
    if (submission->reply != NULL) {
        lk_json_set(&details, "approval",
                    json_string(lk_buf_text(&submission->reply->approval.by.token)));
    }
    LK_TRY(lk_log_act(tx, lk_holder_actor(holder).text, action, terms->deal.text, details, err));
    if (submission->outcome > LK_OUTCOME_COMPLETED) {
        return LK_OK;
    }
    LK_TRY(drop_unopened(tx, submission, err));
    LK_TRY(count_holder(tx, submission, err));
    if (submission->outcome == LK_OUTCOME_COMPLETED) {
        LK_TRY(complete(tx, submission, current, err));
    }
    return lk_ceremonies_update(tx, current, err);
}

static lk_status commit(lk_tx *tx, void *context, lk_error *err)
{
    lk_submission *submission = context;
    LK_AUTO(lk_stored_ceremony) current = {0};
    LK_TRY(check_stale(tx, submission, &current, err));
    if (!submission->stale) {
        LK_TRY(apply(tx, submission, &current, err));
    }
    return LK_OK;
}

lk_status lk_submission_commit(lk_submission *submission, lk_error *err)
{
    return lk_store_write(submission->dealer->store, commit, submission, err);
}

void lk_submission_free(lk_submission *submission)
{
    for (size_t i = 0; submission->waiting && i < submission->ceremony.stored.submission_count;
         i++) {
        lk_holdings_free(&submission->waiting[i]);
    }
    lk_free(submission->waiting);
    lk_access_free(&submission->goal);
    lk_pool_free(submission->pool);
    lk_loaded_ceremony_free(&submission->ceremony);
    lk_buf_free(&submission->box);
    json_decref(submission->result);
    lk_appointment_free(&submission->appointment);
    lk_deal_free(&submission->rotated);
    *submission = (lk_submission){.dealer = submission->dealer,
                                  .invitation = submission->invitation,
                                  .reply = submission->reply,
                                  .offered = submission->offered};
}
