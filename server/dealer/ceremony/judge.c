/* What a submission does for its ceremony. */
#include <string.h>

#include "core/base/memory.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/appointees.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/ceremony/submission.h"

static lk_status check_standing(const lk_submission *submission, lk_error *err)
{
    const lk_stored_ceremony *stored = &submission->ceremony.stored;
    const lk_loaded_deal *deal = &submission->ceremony.deal;
    const lk_terms *terms = &submission->invitation->terms;
    if (deal->stored.holders[submission->holder_index].revoked != 0) {
        return LK_FAIL(err, LK_E_REVOKED, "%s's share has been revoked, so it does not count",
                       submission->holder.text);
    }
    if (stored->state == LK_CEREMONY_COMPLETE) {
        return LK_OK;
    }
    LK_TRY(lk_deal_in_force(deal->stored.id, deal->stored.state, err));
    if (stored->state == LK_CEREMONY_CANCELLED || stored->state == LK_CEREMONY_VETOED) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED, "the ceremony was %s; nothing was kept",
                       lk_ceremony_state_name(stored->state));
    }
    if (stored->state != LK_CEREMONY_OPEN || lk_time_now() >= terms->deadline) {
        return lk_ceremony_ended(terms->deadline, "has expired", err);
    }
    if (terms->purpose == LK_PURPOSE_APPOINT) {
        LK_TRY(lk_appointment_check(deal, terms, err));
        return lk_appointment_check_sum(deal, terms, err);
    }
    return terms->purpose == LK_PURPOSE_ROTATE ? lk_rotation_check(deal, terms, err) : LK_OK;
}

/* In a blind appointment the appointee must get the one holder's entries, and no others. */
static lk_status check_giver(const lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    if (!terms->blind || terms->purpose != LK_PURPOSE_APPOINT) {
        return LK_OK;
    }
    const lk_tally tally =
        lk_tally_of(&submission->ceremony.deal, &submission->goal, terms, &(lk_holder_set){0});
    const bool gives = lk_bits_has(tally.givers.bits, submission->holder_index);
    if (gives != submission->reply->approval.appoints) {
        return LK_FAIL(err, LK_E_PROOF, "the reply of %s must hold %s", submission->holder.text,
                       gives ? "the appointee's entries" : "their consent alone");
    }
    return LK_OK;
}

/* As a conflict, the refusal is logged and reaches the holder, which a storage fault does not. */
static lk_status tell_damage(bool drill, const lk_error *fault, lk_error *err)
{
    return LK_FAIL(err, LK_E_CONFLICT,
                   "%s. Keep all your shares, old ones too, and tell the operator this: %s",
                   drill ? "the drill fails" : "the ceremony cannot go on", fault->message);
}

static lk_status load_ceremony(lk_submission *submission, bool drill, lk_error *err)
{
    const lk_status status = lk_loaded_ceremony_load(
        &submission->ceremony, submission->dealer, submission->invitation->terms.id.text,
        drill ? LK_CEREMONY_WITH_NAMES : LK_CEREMONY_WITH_BOXES, err);
    if (status == LK_E_STORAGE && submission->ceremony.fetched) {
        const lk_error fault = *err;
        return tell_damage(drill, &fault, err);
    }
    return status;
}

/* A drill vouches for the whole deal. The other ceremonies need only its sealed secret. */
static lk_status check_deal(const lk_loaded_deal *deal, bool drill, lk_error *err)
{
    lk_error fault;
    const lk_status status =
        (drill ? lk_drill_check_deal : lk_loaded_deal_check_sealed)(deal, &fault);
    if (status == LK_E_MEMORY) {
        return LK_NO_MEMORY(err);
    }
    return status == LK_OK ? LK_OK : tell_damage(drill, &fault, err);
}

static lk_status open_box(lk_submission *submission, size_t index, lk_error *err)
{
    const lk_stored_submission *stored = &submission->ceremony.stored.submissions[index];
    const lk_terms *terms = &submission->invitation->terms;
    if (terms->blind) {
        LK_AUTO(lk_buf) reply = {0};
        return lk_unbox_reply(&reply, submission->dealer, terms->id.text, stored, err);
    }
    return lk_unbox_submission(&submission->waiting[index], submission->dealer,
                               submission->invitation, stored,
                               &submission->ceremony.deal.manifest.description, err);
}

/* A box that does not open counts for nothing, and its holder may submit again. */
static lk_status open_boxes(lk_submission *submission, lk_error *err)
{
    const lk_stored_ceremony *stored = &submission->ceremony.stored;
    const lk_loaded_deal *deal = &submission->ceremony.deal;
    LK_TRY(LK_NEW(submission->waiting, stored->submission_count, err));
    for (size_t i = 0; i < stored->submission_count; i++) {
        const size_t holder_index = lk_access_find(&deal->roster, stored->submissions[i].holder);
        if (holder_index == SIZE_MAX || deal->stored.holders[holder_index].revoked != 0) {
            continue;
        }
        const lk_status status = open_box(submission, i, err);
        if (status == LK_E_MEMORY) {
            return status;
        }
        if (status == LK_OK) {
            lk_bits_add(submission->counted.bits, holder_index);
        } else {
            lk_holdings_free(&submission->waiting[i]);
        }
    }
    return LK_OK;
}

/* A drill goes on past a quorum, until everybody has answered. */
static lk_outcome weigh_proof(const lk_submission *submission)
{
    const lk_stored_deal *deal = &submission->ceremony.deal.stored;
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (i != submission->holder_index && deal->holders[i].revoked == 0 &&
            !lk_bits_has(submission->counted.bits, i)) {
            return LK_OUTCOME_COUNTED;
        }
    }
    return LK_OUTCOME_COMPLETED;
}

/* The dealer cannot look into a blind reply, so it goes by what the holder was dealt. */
static lk_outcome weigh_approval(const lk_submission *submission)
{
    const lk_loaded_deal *deal = &submission->ceremony.deal;
    const lk_terms *terms = &submission->invitation->terms;
    const lk_access *goal = &submission->goal;
    lk_holder_set present = submission->counted;
    const lk_tally before = lk_tally_of(deal, goal, terms, &present);
    lk_bits_add(present.bits, submission->holder_index);
    const lk_tally after = lk_tally_of(deal, goal, terms, &present);
    if (after.enough) {
        return LK_OUTCOME_COMPLETED;
    }
    const lk_part_set wanted = lk_goal_wanted(goal, &before.have);
    const bool helps =
        before.lacks_giver != after.lacks_giver ||
        (!before.covered && lk_bits_meet(wanted.bits, after.have.bits, LK_PART_WORDS));
    return helps ? LK_OUTCOME_COUNTED : LK_OUTCOME_ADDS_NOTHING;
}

static lk_outcome weigh_share(const lk_submission *submission)
{
    const lk_access *goal = &submission->goal;
    lk_part_set have = {0};
    for (size_t i = 0; i < submission->ceremony.stored.submission_count; i++) {
        for (size_t j = 0; j < submission->waiting[i].count; j++) {
            lk_bits_add(have.bits, submission->waiting[i].items[j].part);
        }
    }
    const lk_part_set *offered = &lk_pool_verdict(submission->pool)->parts;
    const lk_part_set wanted = lk_goal_wanted(goal, &have);
    lk_bits_join(have.bits, offered->bits, LK_PART_WORDS);
    if (lk_access_covered_slot(goal, &have) != SIZE_MAX) {
        return LK_OUTCOME_COMPLETED;
    }
    return lk_bits_meet(wanted.bits, offered->bits, LK_PART_WORDS) ? LK_OUTCOME_COUNTED
                                                                   : LK_OUTCOME_ADDS_NOTHING;
}

lk_status lk_submission_judge(lk_submission *submission, lk_error *err)
{
    const lk_terms *terms = &submission->invitation->terms;
    const lk_stored_ceremony *stored = &submission->ceremony.stored;
    const bool drill = terms->purpose == LK_PURPOSE_DRILL;
    const lk_loaded_deal *deal = &submission->ceremony.deal;
    LK_TRY(load_ceremony(submission, drill, err));
    if (strcmp(stored->deal, terms->deal.text) != 0) {
        return LK_FAIL(err, LK_E_STORAGE, "the stored ceremony differs from its invitation");
    }
    LK_TRY(lk_ceremony_goal(&submission->goal, &deal->roster, terms, err));
    LK_TRY(lk_submission_identify(submission, err));
    LK_TRY(check_standing(submission, err));
    LK_TRY(check_giver(submission, err));
    const bool open = stored->state == LK_CEREMONY_OPEN;
    if (drill || open) {
        LK_TRY(check_deal(deal, drill, err));
    }
    if (!drill && open) {
        LK_TRY(open_boxes(submission, err));
    } else {
        submission->counted = lk_submitted_set(stored, &deal->roster);
    }
    if (lk_bits_has(submission->counted.bits, submission->holder_index)) {
        submission->outcome = LK_OUTCOME_ALREADY_COUNTED;
    } else if (!open) {
        submission->outcome = LK_OUTCOME_NOT_NEEDED;
    } else if (terms->blind) {
        submission->outcome = weigh_approval(submission);
    } else {
        submission->outcome = drill ? weigh_proof(submission) : weigh_share(submission);
    }
    return LK_OK;
}
