/* POST /v1/deals/ID/reconstruct: recovery from shares that one caller has gathered. */
#include <string.h>

#include "lib/report.h"
#include "proto/json/fields.h"
#include "server/dealer/deals/loaded.h"
#include "server/dealer/deals/record.h"
#include "server/storage/custody.h"
#include "server/storage/log.h"

/* JSON doubles the line feed that ends every 64 characters. */
_Static_assert(LK_MAX_DEAL_BYTES + LK_MAX_DEAL_BYTES / 32 <= LK_BODY_LARGE,
               "any quorum must fit in one request");

typedef struct {
    const char *actor;
    lk_loaded_deal deal;
    lk_pool *pool;
    json_t *details; /* of the audit record; NULL until the shares are judged */
} recovery;

static lk_status add_shares(recovery *work, lk_request *request, lk_error *err)
{
    json_t *body = NULL;
    json_t *shares = NULL;
    const lk_field fields[] = {{"shares", .array = &shares, .max = LK_MAX_POOL_SHARES}};
    lk_status status = lk_request_json(request, &body, err);
    if (status == LK_OK) {
        status = lk_fields_read(body, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err);
    }
    if (status == LK_OK) {
        status = lk_loaded_deal_pool(&work->pool, &work->deal, err);
    }
    for (size_t i = 0; status == LK_OK && i < json_array_size(shares); i++) {
        const json_t *share = json_array_get(shares, i);
        char source[32];
        snprintf(source, sizeof source, "share %zu", i + 1);
        status = json_is_string(share)
                     ? lk_pool_add(work->pool, source, json_string_value(share),
                                   json_string_length(share), err)
                     : LK_FAIL(err, LK_E_INPUT, "%s must be the text of a share file", source);
    }
    return status;
}

static json_t *audit_details(const lk_verdict *verdict)
{
    json_t *set_aside = json_array();
    for (size_t i = 0; i < verdict->note_count && i < LK_MAX_ROSTER; i++) {
        const lk_note *note = &verdict->notes[i];
        if (note->kind != LK_NOTE_DUPLICATE && note->kind != LK_NOTE_REPAIRED) {
            lk_json_append(&set_aside,
                           json_pack("{s:s, s:s?}", "kind", lk_note_kind_name(note->kind), "holder",
                                     note->holder));
        }
    }
    json_t *details = json_object();
    lk_json_set(&details, "holders", lk_used_json(verdict));
    lk_json_set(&details, "set_aside", set_aside);
    return details;
}

/* A revocation or a rotation may have been committed while the square was being completed. */
static lk_status check_still_allowed(lk_tx *tx, const recovery *work, lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(work->pool);
    lk_stored_deal now = {0};
    lk_status status = lk_deals_load(tx, &now, work->deal.stored.id, LK_WITH_HOLDERS, err);
    if (status == LK_OK) {
        status = lk_deal_in_force(now.id, now.state, err);
    }
    for (size_t i = 0; status == LK_OK && i < now.holder_count; i++) {
        for (size_t used = 0; now.holders[i].revoked != 0 && used < verdict->share_count; used++) {
            if (strcmp(now.holders[i].name, verdict->shares[used]->holder.text) == 0) {
                status = LK_FAIL(err, LK_E_REVOKED, "the share of %s has just been revoked",
                                 now.holders[i].name);
            }
        }
    }
    lk_stored_deal_free(&now);
    return status;
}

static lk_status commit_recovery(lk_tx *tx, void *context, lk_error *err)
{
    const recovery *work = context;
    const lk_event event = {work->actor, "deal.recovered", work->deal.stored.id, work->details};
    int64_t revision = 0;
    lk_status status = lk_deals_revision(tx, event.deal, &revision, NULL, err);
    if (status == LK_OK && revision != work->deal.stored.revision) {
        status = check_still_allowed(tx, work, err);
    }
    LK_TRY(status);
    if ((work->deal.stored.exposure & LK_EXPOSED_RECOVERED) == 0) {
        LK_TRY(lk_deals_mark(tx, event.deal, LK_EXPOSED_RECOVERED, err));
    }
    return lk_log_append(tx, &event, err);
}

static lk_status recover(recovery *work, lk_request *request, lk_error *err)
{
    lk_buf secret = {0};
    lk_status status = lk_pool_recover(work->pool, &secret, err);
    if (status != LK_OK && lk_pool_verdict(work->pool)->sealed == NULL) {
        LK_TRY(lk_loaded_deal_check_sealed(&work->deal, err));
    }
    if (status != LK_E_MEMORY) {
        work->details = audit_details(lk_pool_verdict(work->pool));
        status = work->details == NULL ? LK_NO_MEMORY(err) : status;
    }
    if (status == LK_OK) {
        json_t *answer = lk_verdict_json(lk_pool_verdict(work->pool));
        lk_json_set(&answer, "secret", lk_json_base64(secret.data, secret.length));
        status = lk_reply_json(request, 200, answer, err);
    }
    lk_buf_free(&secret);
    return status;
}

static lk_status refuse(recovery *work, lk_dealer *dealer, lk_request *request, lk_status cause,
                        lk_error *err)
{
    const lk_status status =
        lk_record_refusal(dealer, request, "recovery.refused", work->deal.stored.id,
                          json_incref(work->details), cause, err);
    if (status == cause && work->details != NULL) {
        json_auto_t *report = lk_verdict_json(lk_pool_verdict(work->pool));
        lk_reply_problem_member(request, "warnings",
                                json_incref(json_object_get(report, "warnings")));
        lk_reply_problem_member(request, "notes", json_incref(json_object_get(report, "notes")));
    }
    return status;
}

static lk_status reconstruct(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    recovery work = {.actor = lk_request_actor(request)};
    lk_deal_id id;
    lk_status status = lk_request_deal_id(request, &id, err);
    if (status == LK_OK) {
        status = lk_loaded_deal_load(&work.deal, dealer, id.text, LK_WITH_SEALED, err);
    }
    if (status == LK_OK) {
        status = lk_deal_in_force(id.text, work.deal.stored.state, err);
    }
    if (status == LK_OK) {
        status = add_shares(&work, request, err);
    }
    if (status == LK_OK) {
        status = recover(&work, request, err);
    }
    /* The prepared answer leaves only if this succeeds; any failure wipes it. */
    if (status == LK_OK) {
        status = lk_store_write(dealer->store, commit_recovery, &work, err);
    }
    if (status != LK_OK) {
        status = refuse(&work, dealer, request, status, err);
    }
    json_decref(work.details);
    lk_pool_free(work.pool);
    lk_loaded_deal_free(&work.deal);
    return status;
}

static const lk_route rows[] = {
    {"POST", "/v1/deals/{id}/reconstruct", LK_FOR_ADMIN, LK_LANE_WRITE, LK_BODY_LARGE, reconstruct},
};

const lk_route_group lk_routes_reconstruct = {.routes = rows, .count = LK_COUNT(rows)};
