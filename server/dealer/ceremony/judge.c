/* Whose share or proof a submission is, and what it does for the ceremony. */
#include <string.h>

#include "core/base/memory.h"
#include "host/hints.h"
#include "proto/ceremony/proof.h"
#include "proto/share/structure.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/appointees.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/ceremony/submission.h"

static lk_status find_holder(lk_submission *submission, const lk_name *holder, lk_error *err)
{
    submission->holder_index = lk_access_find(&submission->ceremony.deal.roster, holder->text);
    if (submission->holder_index == SIZE_MAX) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the dealer has no record of a holder named %s in this deal; its database "
                       "may be older than their appointment",
                       holder->text);
    }
    return LK_OK;
}

static lk_status identify_prover(lk_submission *submission, lk_error *err)
{
    LK_AUTO(lk_token) proof = {0};
    lk_name claimed;
    lk_public_key possession;
    LK_TRY(lk_token_open(&proof, LK_TOKEN_PROOF, submission->offered, strlen(submission->offered),
                         err));
    LK_TRY(lk_proof_holder(&claimed, &proof, err));
    LK_TRY(find_holder(submission, &claimed, err));
    memcpy(possession.bytes,
           submission->ceremony.deal.stored.holders[submission->holder_index].possession_key,
           sizeof possession.bytes);
    LK_TRY(lk_proof_check(&proof, submission->invitation, &possession, err));
    submission->holder = claimed;
    return LK_OK;
}

/* A token brings no manifest, so to the pool one of another deal looks merely damaged. */
static lk_status name_foreign_token(lk_submission *submission, lk_error *err)
{
    json_auto_t *claims = NULL;
    lk_name holder;
    const lk_status status =
        lk_token_verify(&claims, LK_TOKEN_SHARE, submission->offered, strlen(submission->offered),
                        &submission->dealer->signer->public_key, NULL);
    const bool named = status == LK_OK && lk_claim_name(&holder, json_object_get(claims, "holder"));
    return !named ? LK_E_SHARE
                  : LK_FAIL(err, LK_E_FOREIGN_SHARE, "this is %s's share of another deal than %s",
                            holder.text, submission->ceremony.deal.stored.id);
}

static lk_status read_share(lk_pool *pool, const char *text, bool bare, lk_error *err)
{
    LK_TRY(
        (bare ? lk_pool_add_token : lk_pool_add)(pool, "the submission", text, strlen(text), err));
    return lk_pool_single(pool, err);
}

static lk_status identify_sharer(lk_submission *submission, lk_error *err)
{
    const char *text = submission->offered;
    const bool bare = strncmp(text, LK_TOKEN_HEADER, strlen(LK_TOKEN_HEADER)) == 0;
    const lk_pool_options options = {.manifest = &submission->ceremony.deal.manifest,
                                     .hints = &lk_command_hints};
    LK_TRY(lk_pool_new(&submission->pool, &options, err));
    const lk_status status = read_share(submission->pool, text, bare, err);
    LK_TRY(status == LK_E_SHARE && bare ? name_foreign_token(submission, err) : status);
    submission->holder = lk_pool_verdict(submission->pool)->shares[0]->holder;
    return find_holder(submission, &submission->holder, err);
}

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
    if (stored->state == LK_CEREMONY_CANCELLED) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED, "the ceremony was cancelled; nothing was kept");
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
    if ((drill ? lk_drill_check_deal : lk_loaded_deal_check_sealed)(deal, &fault) != LK_OK) {
        return tell_damage(drill, &fault, err);
    }
    return LK_OK;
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
        const lk_status status =
            lk_unbox_submission(&submission->waiting[i], submission->dealer, submission->invitation,
                                &stored->submissions[i], &deal->manifest.description, err);
        if (status == LK_E_MEMORY) {
            return status;
        }
        if (status != LK_OK) {
            lk_holdings_free(&submission->waiting[i]);
        }
    }
    return LK_OK;
}

static bool is_counted(const lk_submission *submission, const char *holder)
{
    const lk_stored_ceremony *stored = &submission->ceremony.stored;
    for (size_t i = 0; i < stored->submission_count; i++) {
        if (strcmp(stored->submissions[i].holder, holder) == 0) {
            return submission->waiting == NULL || submission->waiting[i].count > 0;
        }
    }
    return false;
}

/* A drill goes on past a quorum, until everybody has answered. */
static lk_outcome weigh_proof(const lk_submission *submission)
{
    const lk_stored_deal *deal = &submission->ceremony.deal.stored;
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (i != submission->holder_index && deal->holders[i].revoked == 0 &&
            !is_counted(submission, deal->holders[i].name)) {
            return LK_OUTCOME_COUNTED;
        }
    }
    return LK_OUTCOME_COMPLETED;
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
    LK_TRY(drill ? identify_prover(submission, err) : identify_sharer(submission, err));
    LK_TRY(check_standing(submission, err));
    const bool open = stored->state == LK_CEREMONY_OPEN;
    if (drill || open) {
        LK_TRY(check_deal(deal, drill, err));
    }
    if (!drill && open) {
        LK_TRY(open_boxes(submission, err));
    }
    if (is_counted(submission, submission->holder.text)) {
        submission->outcome = LK_OUTCOME_ALREADY_COUNTED;
    } else if (!open) {
        submission->outcome = LK_OUTCOME_NOT_NEEDED;
    } else {
        submission->outcome = drill ? weigh_proof(submission) : weigh_share(submission);
    }
    return LK_OK;
}
