/* How a ceremony ends: its result is collected, it is cancelled, or its deadline comes. */
#include <string.h>

#include "proto/json/fields.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/ceremony/collected.h"
#include "server/dealer/ceremony/recall.h"
#include "server/dealer/deals/record.h"
#include "server/storage/log.h"

typedef struct {
    const lk_dealer *dealer;
    const char *actor;
    lk_ceremony_id id;
    lk_loaded_ceremony ceremony;
    bool abandon;
    lk_buf result;
} closing;

static lk_status begin(closing *work, lk_request *request, const lk_field *fields, size_t count,
                       lk_error *err)
{
    json_t *body = NULL;
    lk_status status = lk_request_ceremony_id(request, &work->id, err);
    if (status == LK_OK) {
        status = lk_loaded_ceremony_load(&work->ceremony, work->dealer, work->id.text,
                                         LK_CEREMONY_WITH_NAMES, err);
    }
    status = status == LK_OK ? lk_request_json(request, &body, err) : status;
    return status == LK_OK ? lk_fields_read(body, fields, count, LK_REFUSE_UNKNOWN, err) : status;
}

static lk_status finish(closing *work, lk_request *request, const char *act, lk_status status,
                        lk_error *err)
{
    if (status == LK_OK) {
        const char *file = work->ceremony.deal.manifest.file;
        json_t *answer = lk_ceremony_status_json(&work->ceremony);
        if (work->result.length > 0) {
            lk_json_set(&answer, "file", file == NULL ? json_null() : json_string(file));
            lk_json_set(&answer, "result", json_string(lk_buf_text(&work->result)));
        }
        status = lk_reply_json(request, 200, answer, err);
    } else {
        json_t *details =
            json_pack("{s:s, s:s?}", "act", act, "ceremony", work->ceremony.stored.id);
        status = lk_record_refusal(work->dealer, request, "ceremony.refused",
                                   work->ceremony.deal.stored.id, details, status, err);
    }
    lk_loaded_ceremony_free(&work->ceremony);
    lk_buf_free(&work->result);
    return status;
}

static lk_status commit_cancel(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    lk_status status = lk_ceremonies_load(tx, stored, work->id.text, LK_CEREMONY_WITH_NAMES, err);
    if (status == LK_OK && work->ceremony.terms.purpose == LK_PURPOSE_ROTATE &&
        stored->state == LK_CEREMONY_COMPLETE && (work->abandon || stored->collected == 0)) {
        status = lk_rotation_check_way_back(tx, work->dealer, stored->product, err);
    }
    if (status == LK_OK && work->ceremony.terms.purpose == LK_PURPOSE_APPOINT) {
        status = lk_appointment_check_spare(tx, work->dealer, stored, err);
    }
    if (status == LK_OK) {
        status = lk_ceremony_close(tx, stored, LK_CEREMONY_CANCELLED, work->actor, err);
    }
    if (status == LK_OK && work->abandon && stored->state == LK_CEREMONY_COMPLETE) {
        status = lk_rotation_abandon(tx, stored, work->actor, err);
    }
    return status;
}

static lk_status cancel(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    closing work = {.dealer = dealer, .actor = lk_request_actor(request)};
    const lk_field field = {"abandon", .flag = &work.abandon, .optional = true};
    lk_status status = begin(&work, request, &field, 1, err);
    if (status == LK_OK && work.abandon && work.ceremony.terms.purpose != LK_PURPOSE_ROTATE) {
        status = LK_FAIL(err, LK_E_USAGE, "only a rotation can be abandoned");
    }
    if (status == LK_OK) {
        status = lk_store_write(dealer->store, commit_cancel, &work, err);
    }
    return finish(&work, request, "cancel", status, err);
}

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
static lk_status check_product(lk_tx *tx, const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_stored_ceremony *stored = &ceremony->stored;
    const bool appointed = ceremony->terms.purpose == LK_PURPOSE_APPOINT;
    lk_stored_deal deal = {0};
    lk_status status =
        lk_deals_load(tx, &deal, appointed ? stored->deal : stored->product, LK_WITH_HOLDERS, err);
    status = status == LK_OK ? lk_deal_in_force(deal.id, deal.state, err) : status;
    for (size_t i = 0; status == LK_OK && appointed && i < deal.holder_count; i++) {
        if (deal.holders[i].revoked != 0 && strcmp(deal.holders[i].name, stored->product) == 0) {
            status = LK_FAIL(err, LK_E_REVOKED, "%s's share has been revoked", stored->product);
        }
    }
    lk_stored_deal_free(&deal);
    return status;
}

static lk_status commit_collection(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    const char *id = work->id.text;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    lk_status status = lk_ceremonies_load(tx, stored, id, LK_CEREMONY_WITH_NAMES, err);
    status = status == LK_OK ? check_ready(&work->ceremony, err) : status;
    if (status == LK_OK && stored->product[0] != '\0') {
        status = check_product(tx, &work->ceremony, err);
    }
    status = status == LK_OK ? lk_boxes_load_result(tx, id, &work->result, err) : status;
    status = status == LK_OK ? lk_unbox_result(&work->result, work->dealer, id, err) : status;
    if (status == LK_OK && stored->collected == 0) {
        stored->collected = lk_time_now();
        status = lk_ceremonies_update(tx, stored, err);
    }
    if (status == LK_OK) {
        status = lk_collection_mark(tx, work->dealer, stored, err);
    }
    return status != LK_OK ? status
                           : lk_log_act(tx, work->actor, "ceremony.collected", stored->deal,
                                        json_pack("{s:s}", "ceremony", id), err);
}

static lk_status collect(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    closing work = {.dealer = dealer, .actor = lk_request_actor(request)};
    lk_status status = begin(&work, request, NULL, 0, err);
    if (status == LK_OK) {
        status = lk_store_write(dealer->store, commit_collection, &work, err);
    }
    return finish(&work, request, "collect", status, err);
}

static lk_status expire(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)context;
    return lk_ceremony_close(tx, ceremony, LK_CEREMONY_EXPIRED, LK_ACTOR_DAEMON, err);
}

static lk_status expire_due(lk_tx *tx, void *context, lk_error *err)
{
    return lk_ceremonies_due(tx, lk_time_now(), expire, context, err);
}

static lk_status watch_deadlines(lk_dealer *dealer, lk_error *err)
{
    bool any = false;
    const lk_status status = lk_store_any_due(dealer->store, lk_time_now(), &any, err);
    return status == LK_OK && any ? lk_store_write(dealer->store, expire_due, NULL, err) : status;
}

static const lk_route rows[] = {
    {"POST", "/v1/ceremonies/{id}/collect", LK_FOR_ADMIN, LK_LANE_WRITE, 0, collect},
    {"POST", "/v1/ceremonies/{id}/cancel", LK_FOR_ADMIN, LK_LANE_WRITE, 0, cancel},
};

const lk_route_group lk_routes_closing = {
    .routes = rows, .count = LK_COUNT(rows), .housekeeping = watch_deadlines};
