#include "server/dealer/ceremony/release.h"

#include <string.h>

#include "proto/text/text.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/collected.h"
#include "server/storage/custody.h"

static lk_status check_ready(const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_stored_ceremony *stored = &ceremony->stored;
    const lk_ceremony_state state = lk_ceremony_state_now(stored);
    if (ceremony->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a drill has no result; `latinkey ceremony status` shows who has answered");
    }
    if (state == LK_CEREMONY_OPEN) {
        return LK_FAIL(err, LK_E_CEREMONY_WAITING, "the ceremony has no quorum yet");
    }
    if (state == LK_CEREMONY_VETOED) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                       "%s has vetoed the ceremony, and nothing of it was kept",
                       lk_text_brief(stored->vetoed_by).text);
    }
    if (state != LK_CEREMONY_COMPLETE) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED, "the ceremony %s; open another",
                       state == LK_CEREMONY_EXPIRED ? "has expired" : "was cancelled");
    }
    if (stored->closed != 0 || lk_time_now() >= stored->deadline) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                       "the result was erased when the ceremony expired or was cancelled; open "
                       "another");
    }
    return LK_OK;
}

/* Shares that are out of force would still combine offline, so they do not leave. */
static lk_status check_shares_in_force(lk_tx *tx, const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_stored_ceremony *stored = &ceremony->stored;
    const bool appointed = ceremony->terms.purpose == LK_PURPOSE_APPOINT;
    LK_AUTO(lk_stored_deal) deal = {0};
    LK_TRY(lk_deals_load(tx, &deal, appointed ? stored->deal : stored->result_id, LK_WITH_HOLDERS,
                         err));
    LK_TRY(lk_deal_in_force(deal.id, deal.state, err));
    const lk_stored_holder *holder = appointed ? lk_holder_named(&deal, stored->result_id) : NULL;
    if (holder != NULL && holder->revoked != 0) {
        return LK_FAIL(err, LK_E_REVOKED, "%s's share has been revoked", stored->result_id);
    }
    return LK_OK;
}

/* The box has the time that the quorum fixed. The row can only put it off, as a restore does. */
static lk_status open_result(lk_tx *tx, json_t **members, const lk_dealer *dealer,
                             const lk_stored_ceremony *stored, lk_error *err)
{
    LK_AUTO(lk_buf) box = {0};
    int64_t releases = 0;
    LK_TRY(lk_boxes_load_result(tx, stored->id, &box, err));
    LK_TRY(lk_unbox_result(members, &releases, &box, dealer, stored, err));
    releases = releases > stored->releases ? releases : stored->releases;
    if (stored->now < releases) {
        return LK_FAIL(err, LK_E_CEREMONY_WAITING,
                       "the ceremony has its quorum, and its delay runs until %s; any holder can "
                       "veto it before then",
                       lk_time_text(releases).text);
    }
    return LK_OK;
}

static lk_status add_replies(json_t **members, const lk_dealer *dealer,
                             const lk_stored_ceremony *stored, lk_error *err)
{
    json_auto_t *replies = json_array();
    LK_AUTO(lk_buf) text = {0};
    for (size_t i = 0; i < stored->submission_count; i++) {
        const lk_stored_submission *submission = &stored->submissions[i];
        const lk_status status = lk_unbox_reply(&text, dealer, stored->id, submission, err);
        if (status == LK_E_DECRYPT) {
            return LK_FAIL(err, LK_E_CONFLICT,
                           "the stored reply of %s is damaged; reject it, or open another ceremony",
                           lk_text_brief(submission->holder).text);
        }
        LK_TRY(status);
        lk_json_append(&replies, json_pack("{s:s, s:s}", "holder", submission->holder, "reply",
                                           lk_buf_text(&text)));
    }
    lk_json_set(members, "replies", json_incref(replies));
    return LK_OK;
}

/* What the box says decides whether the sealed secret leaves: the stored terms could be edited. */
static lk_status add_blind(lk_tx *tx, json_t **members, const lk_dealer *dealer,
                           const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_loaded_deal *deal = &ceremony->deal;
    const bool recovers = json_object_get(*members, "endorsement") == NULL;
    const bool with_sealed = recovers || !deal->manifest.online_only;
    LK_TRY(lk_loaded_deal_check_sealed(deal, err));
    LK_TRY(add_replies(members, dealer, &ceremony->stored, err));
    lk_json_set(members, "terms", json_incref(ceremony->terms.json));
    lk_json_set(members, "manifest", json_string(deal->stored.manifest));
    lk_json_set(members, "sealed",
                with_sealed ? lk_json_base64(deal->sealed.data, deal->sealed.length) : json_null());
    if (recovers) {
        return lk_deals_mark(tx, deal->stored.id, LK_EXPOSED_RECOVERED | LK_EXPOSED_REPLIES, err);
    }
    lk_json_set(members, "roster", lk_json_text(deal->stored.roster));
    return LK_OK;
}

static lk_status record(lk_tx *tx, const lk_dealer *dealer, lk_loaded_ceremony *ceremony,
                        const char *actor, lk_error *err)
{
    lk_stored_ceremony *stored = &ceremony->stored;
    if (stored->collected == 0) {
        stored->collected = lk_time_now();
        LK_TRY(lk_ceremonies_update(tx, stored, err));
        if (lk_recovers_at_collection(&ceremony->terms)) {
            LK_TRY(lk_recovery_log(tx, stored, &ceremony->terms, actor, err));
        }
    }
    LK_TRY(lk_collection_mark(tx, dealer, stored, err));
    return lk_log_act(tx, actor, "ceremony.collected", stored->deal,
                      json_pack("{s:s}", "ceremony", stored->id), err);
}

lk_status lk_ceremony_release(lk_tx *tx, json_t **members, const lk_dealer *dealer,
                              lk_loaded_ceremony *ceremony, const char *actor, lk_error *err)
{
    lk_stored_ceremony *stored = &ceremony->stored;
    LK_TRY(lk_loaded_ceremony_refresh(tx, ceremony, LK_CEREMONY_WITH_BOXES, err));
    LK_TRY(check_ready(ceremony, err));
    if (stored->result_id[0] != '\0') {
        LK_TRY(check_shares_in_force(tx, ceremony, err));
    }
    LK_TRY(open_result(tx, members, dealer, stored, err));
    if (json_object_get(*members, "result") == NULL) {
        LK_TRY(add_blind(tx, members, dealer, ceremony, err));
    }
    const char *file = ceremony->deal.manifest.file;
    lk_json_set(members, "file", file == NULL ? json_null() : json_string(file));
    return *members == NULL ? LK_NO_MEMORY(err) : record(tx, dealer, ceremony, actor, err);
}
