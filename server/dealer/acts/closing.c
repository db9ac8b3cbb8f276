/* How a ceremony ends: its result is collected, it is cancelled, or its deadline comes. */
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/box.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/ceremony/collected.h"
#include "server/dealer/ceremony/recall.h"
#include "server/dealer/deals/record.h"

typedef struct {
    const lk_dealer *dealer;
    const char *actor;
    lk_ceremony_id id;
    lk_loaded_ceremony ceremony;
    bool abandon;
    lk_buf result;
} closing;

static void closing_free(closing *work)
{
    lk_loaded_ceremony_free(&work->ceremony);
    lk_buf_free(&work->result);
}

static lk_status commit_cancel(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    LK_TRY(lk_ceremonies_load(tx, stored, work->id.text, LK_CEREMONY_WITH_NAMES, err));
    if (work->ceremony.terms.purpose == LK_PURPOSE_ROTATE &&
        stored->state == LK_CEREMONY_COMPLETE && (work->abandon || stored->collected == 0)) {
        LK_TRY(lk_rotation_check_way_back(tx, work->dealer, stored->result_id, err));
    }
    if (work->ceremony.terms.purpose == LK_PURPOSE_APPOINT) {
        LK_TRY(lk_appointment_check_spare(tx, work->dealer, stored, err));
    }
    LK_TRY(lk_ceremony_close(tx, stored, LK_CEREMONY_CANCELLED, work->actor, err));
    if (work->abandon && stored->state == LK_CEREMONY_COMPLETE) {
        LK_TRY(lk_rotation_abandon(tx, stored, work->actor, err));
    }
    return LK_OK;
}

static lk_status cancel(closing *work, const lk_call *call, lk_error *err)
{
    const lk_field field = {"abandon", .flag = &work->abandon, .optional = true};
    LK_TRY(lk_call_fields(call, &field, 1, err));
    if (work->abandon && work->ceremony.terms.purpose != LK_PURPOSE_ROTATE) {
        return LK_FAIL(err, LK_E_USAGE, "only a rotation can be abandoned");
    }
    return lk_store_write(call->dealer->store, commit_cancel, work, err);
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

static lk_status commit_collection(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    const char *id = work->id.text;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    LK_TRY(lk_ceremonies_load(tx, stored, id, LK_CEREMONY_WITH_NAMES, err));
    LK_TRY(check_ready(&work->ceremony, err));
    if (stored->result_id[0] != '\0') {
        LK_TRY(check_shares_in_force(tx, &work->ceremony, err));
    }
    LK_TRY(lk_boxes_load_result(tx, id, &work->result, err));
    LK_TRY(lk_unbox_result(&work->result, work->dealer, id, err));
    if (stored->collected == 0) {
        stored->collected = lk_time_now();
        LK_TRY(lk_ceremonies_update(tx, stored, err));
    }
    LK_TRY(lk_collection_mark(tx, work->dealer, stored, err));
    return lk_log_act(tx, work->actor, "ceremony.collected", stored->deal,
                      json_pack("{s:s}", "ceremony", id), err);
}

static lk_status collect(closing *work, const lk_call *call, lk_error *err)
{
    LK_TRY(lk_call_fields(call, NULL, 0, err));
    return lk_store_write(call->dealer->store, commit_collection, work, err);
}

typedef lk_status closing_step(closing *work, const lk_call *call, lk_error *err);

static lk_status attempt(closing *work, const lk_call *call, closing_step *step, lk_error *err)
{
    LK_TRY(lk_ceremony_id_find(&work->id, call->id, err));
    LK_TRY(lk_loaded_ceremony_load(&work->ceremony, call->dealer, work->id.text,
                                   LK_CEREMONY_WITH_NAMES, err));
    return step(work, call, err);
}

static lk_status act(lk_call *call, const char *name, closing_step *step, lk_error *err)
{
    LK_AUTO(closing) work = {.dealer = call->dealer, .actor = call->actor};
    const lk_status status = attempt(&work, call, step, err);
    if (status != LK_OK) {
        json_t *details =
            json_pack("{s:s, s:s?}", "act", name, "ceremony", work.ceremony.stored.id);
        return lk_call_refuse(call, "ceremony.refused", work.ceremony.deal.stored.id, details,
                              status, err);
    }
    const char *file = work.ceremony.deal.manifest.file;
    json_t *answer = lk_ceremony_status_json(&work.ceremony);
    if (work.result.length > 0) {
        lk_json_set(&answer, "file", file == NULL ? json_null() : json_string(file));
        lk_json_set(&answer, "result", json_string(lk_buf_text(&work.result)));
    }
    return lk_call_answer(call, answer, err);
}

lk_status lk_act_cancel(lk_call *call, lk_error *err)
{
    return act(call, "cancel", cancel, err);
}

lk_status lk_act_collect(lk_call *call, lk_error *err)
{
    return act(call, "collect", collect, err);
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

lk_status lk_ceremonies_expire(lk_dealer *dealer, lk_error *err)
{
    bool any = false;
    LK_TRY(lk_store_any_due(dealer->store, lk_time_now(), &any, err));
    return any ? lk_store_write(dealer->store, expire_due, NULL, err) : LK_OK;
}
