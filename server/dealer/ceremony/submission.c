/* What follows from a judged submission: its box or the result, and the transaction. */
#include "server/dealer/ceremony/submission.h"

#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "lib/read/recover.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/box.h"
#include "server/storage/log.h"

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

lk_actor lk_submission_actor(const lk_submission *submission)
{
    lk_actor actor = {"invited:unknown"};
    if (submission->holder.text[0] != '\0') {
        snprintf(actor.text, sizeof actor.text, LK_ACTOR_HOLDER "%s", submission->holder.text);
    }
    return actor;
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
    return lk_box_result(&submission->box, submission->dealer, terms, rotating ? &shares : &secret,
                         err);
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
    return lk_box_result(&submission->box, submission->dealer, terms,
                         &submission->appointment.share.text, err);
}

lk_status lk_submission_prepare(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (terms->purpose == LK_PURPOSE_DRILL || submission->outcome > LK_OUTCOME_COMPLETED) {
        return LK_OK;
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
        if (submission->waiting[i].count == 0) {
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
        return submission->outcome == LK_OUTCOME_COMPLETED
                   ? LK_OK
                   : lk_boxes_add(tx, terms->id.text, holder, &submission->box, err);
    }
    LK_TRY(lk_holders_set_proved(tx, terms->deal.text, holder, now, err));
    return lk_rotation_advance(tx, submission->dealer, &submission->ceremony.deal,
                               submission->holder_index, lk_submission_actor(submission).text, err);
}

static lk_status store_result(lk_tx *tx, const lk_submission *submission,
                              lk_stored_ceremony *current, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        current->result_id = terms->appointee.text;
        return lk_appointment_store(tx, &submission->appointment, terms, err);
    }
    if (terms->purpose == LK_PURPOSE_ROTATE) {
        current->result_id = submission->rotated.manifest.deal.text;
        return lk_rotation_store(tx, submission->dealer, &submission->rotated, terms, err);
    }
    json_t *details = json_pack("{s:s, s:s, s:[]}", "ceremony", terms->id.text, "recipient",
                                terms->recipient, "set_aside");
    lk_json_set(&details, "holders", lk_submitted_json(current));
    return lk_log_act(tx, terms->opener, "deal.recovered", terms->deal.text, details, err);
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
    LK_TRY(lk_log_act(tx, lk_submission_actor(submission).text, "ceremony.completed",
                      terms->deal.text, details, err));
    if (terms->purpose == LK_PURPOSE_DRILL) {
        current->closed = current->completed;
        return LK_OK;
    }
    LK_TRY(lk_boxes_erase(tx, id, err));
    LK_TRY(lk_boxes_add(tx, id, NULL, &submission->box, err));
    return store_result(tx, submission, current, err);
}

static lk_status apply(lk_tx *tx, const lk_submission *submission, lk_stored_ceremony *current,
                       lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const char *action = terms->purpose == LK_PURPOSE_DRILL ? "share.proved" : "share.submitted";
    LK_TRY(lk_log_act(tx, lk_submission_actor(submission).text, action, terms->deal.text,
                      json_pack("{s:s, s:s}", "ceremony", terms->id.text, "outcome",
                                lk_outcome_name(submission->outcome)),
                      err));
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
    lk_appointment_free(&submission->appointment);
    lk_deal_free(&submission->rotated);
    *submission = (lk_submission){.dealer = submission->dealer,
                                  .invitation = submission->invitation,
                                  .offered = submission->offered};
}
