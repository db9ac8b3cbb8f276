/* POST /v1/ceremonies/ID/submissions. The invitation takes the place of an API token. */
#include <string.h>

#include "proto/errors.h"
#include "proto/json/fields.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/submission.h"
#include "server/storage/log.h"

enum {
    /* Each new start means that somebody else got through, and there are only so many holders. */
    MOST_STARTS = 2 * LK_MAX_ROSTER,
    /* After that an invitation, which lies in mailboxes for years, can add no audit record. */
    LATE_SECONDS = 24 * 60 * 60,
    FIRST_SERVER_ERROR = 500
};

typedef struct {
    lk_ceremony_id id;
    const char *token;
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
    lk_stored_ceremony stored = {0};
    lk_status status = lk_ceremonies_load(tx, &stored, asked->id.text, LK_CEREMONY_ALONE, err);
    if (status == LK_OK) {
        const lk_digest digest = lk_digest_of(asked->token, strlen(asked->token));
        status = lk_digest_equal(&digest, &stored.invitation) ? LK_OK : LK_E_NOT_FOUND;
    }
    if (status == LK_OK && stored.closed != 0 && stored.closed < lk_time_now() - LATE_SECONDS) {
        status = lk_ceremony_ended(stored.closed, "ended", err);
    }
    lk_stored_ceremony_free(&stored);
    return status == LK_E_NOT_FOUND ? not_invited(err) : status;
}

/* Without the code a caller costs one query and one hash, and cannot fill the audit log. */
static lk_status admit(lk_invitation *invitation, const lk_dealer *dealer,
                       const lk_request *request, const char *token, lk_error *err)
{
    admission asked = {.token = token};
    lk_status status = lk_request_ceremony_id(request, &asked.id, err);
    if (status == LK_OK) {
        status = lk_store_glance(dealer->store, check_code, &asked, err);
    }
    if (status == LK_OK) {
        status = lk_invitation_verify(invitation, token, strlen(token), &dealer->signer->public_key,
                                      err);
    }
    return status == LK_OK && strcmp(invitation->terms.id.text, asked.id.text) != 0
               ? not_invited(err)
               : status;
}

static lk_status refuse(const lk_submission *submission, lk_status cause, lk_error *err)
{
    const lk_error_info *info = lk_error_info_of(cause);
    if (info->http_status >= FIRST_SERVER_ERROR) {
        return cause;
    }
    const lk_terms *terms = &submission->invitation->terms;
    const lk_actor actor = lk_submission_actor(submission);
    json_t *details = json_pack("{s:s, s:s}", "ceremony", terms->id.text, "code", info->code);
    const lk_event event = {actor.text, "share.refused", terms->deal.text, details};
    const lk_status status = details == NULL
                                 ? LK_NO_MEMORY(err)
                                 : lk_store_record(submission->dealer->store, &event, err);
    json_decref(details);
    return status == LK_OK ? cause : status;
}

static lk_status answer(const lk_submission *submission, lk_request *request, lk_error *err)
{
    lk_loaded_ceremony after = {0};
    lk_status status =
        lk_loaded_ceremony_load(&after, submission->dealer, submission->invitation->terms.id.text,
                                LK_CEREMONY_WITH_NAMES, err);
    if (status == LK_OK) {
        json_t *json = lk_ceremony_status_json(&after);
        lk_json_set(&json, "holder", json_string(submission->holder.text));
        lk_json_set(&json, "outcome", json_string(lk_outcome_name(submission->outcome)));
        lk_json_set(&json, "deal_state", json_string(lk_deal_state_name(after.deal.stored.state)));
        status = lk_reply_json(request, 200, json, err);
    }
    lk_loaded_ceremony_free(&after);
    return status;
}

static lk_status settle(lk_submission *submission, lk_request *request, lk_error *err)
{
    const bool rotation = submission->invitation->terms.purpose == LK_PURPOSE_ROTATE;
    for (size_t starts = 0; starts < MOST_STARTS; starts++) {
        lk_submission_free(submission);
        lk_status status = lk_submission_judge(submission, err);
        if (status == LK_OK && rotation && submission->outcome == LK_OUTCOME_COMPLETED &&
            lk_request_move(request, LK_LANE_ROTATION)) {
            return LK_OK;
        }
        status = status == LK_OK ? lk_submission_prepare(submission, err) : status;
        status = status == LK_OK ? lk_submission_commit(submission, err) : status;
        if (status != LK_OK) {
            return refuse(submission, status, err);
        }
        if (!submission->overtaken) {
            return answer(submission, request, err);
        }
    }
    return LK_FAIL(err, LK_E_UNAVAILABLE, "the deal keeps changing; submit again");
}

static lk_status submit(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    json_t *body = NULL;
    const char *token = "";
    const char *share = NULL;
    const char *proof = NULL;
    const lk_field fields[] = {
        {"invitation", .text = &token},
        {"share", .text = &share, .optional = true},
        {"proof", .text = &proof, .optional = true},
    };
    lk_invitation invitation = {0};
    lk_submission submission = {.dealer = dealer, .invitation = &invitation};
    lk_status status = lk_request_json(request, &body, err);
    if (status == LK_OK) {
        status = lk_fields_read(body, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err);
    }
    status = status == LK_OK ? admit(&invitation, dealer, request, token, err) : status;
    if (status == LK_OK) {
        submission.offered = invitation.terms.purpose == LK_PURPOSE_DRILL ? proof : share;
        status =
            submission.offered != NULL && (share == NULL || proof == NULL)
                ? settle(&submission, request, err)
                : refuse(&submission,
                         LK_FAIL(err, LK_E_INPUT,
                                 "a drill takes a \"proof\", and other ceremonies a \"share\""),
                         err);
    }
    lk_submission_free(&submission);
    lk_invitation_free(&invitation);
    return status;
}

static const lk_route rows[] = {
    {"POST", "/v1/ceremonies/{id}/submissions", LK_FOR_ANYONE, LK_LANE_CEREMONY, LK_BODY_MEDIUM,
     submit},
};

const lk_route_group lk_routes_submissions = {.routes = rows, .count = LK_COUNT(rows)};
