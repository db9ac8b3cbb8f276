/* How a ceremony ends: it is collected or cancelled, a reply is rejected, or its deadline comes. */
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/ceremony/recall.h"
#include "server/dealer/ceremony/reject.h"
#include "server/dealer/ceremony/release.h"

typedef struct {
    const lk_dealer *dealer;
    const char *actor;
    lk_loaded_ceremony ceremony;
    bool abandon;
    const char *typed; /* the name of a holder to reject */
    json_t *more;      /* members for the answer, or NULL */
} closing;

static void closing_free(closing *work)
{
    lk_loaded_ceremony_free(&work->ceremony);
    json_decref(work->more);
}

static lk_status commit_cancel(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    LK_TRY(lk_loaded_ceremony_refresh(tx, &work->ceremony, LK_CEREMONY_WITH_NAMES, err));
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

static lk_status commit_collection(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    json_decref(work->more);
    work->more = NULL;
    return lk_ceremony_release(tx, &work->more, work->dealer, &work->ceremony, work->actor, err);
}

static lk_status collect(closing *work, const lk_call *call, lk_error *err)
{
    LK_TRY(lk_call_fields(call, NULL, 0, err));
    return lk_store_write(call->dealer->store, commit_collection, work, err);
}

static lk_status commit_rejection(lk_tx *tx, void *context, lk_error *err)
{
    closing *work = context;
    lk_name holder;
    LK_TRY(
        lk_reply_reject(tx, &holder, work->dealer, &work->ceremony, work->typed, work->actor, err));
    json_decref(work->more);
    work->more = json_pack("{s:s}", "holder", holder.text);
    return work->more == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status reject(closing *work, const lk_call *call, lk_error *err)
{
    LK_TRY(lk_call_fields(call, &(lk_field){"holder", .text = &work->typed}, 1, err));
    return lk_store_write(call->dealer->store, commit_rejection, work, err);
}

typedef lk_status closing_step(closing *work, const lk_call *call, lk_error *err);

static lk_status attempt(closing *work, const lk_call *call, closing_step *step, lk_error *err)
{
    LK_TRY(lk_loaded_ceremony_load(&work->ceremony, call->dealer, call->id, LK_CEREMONY_WITH_NAMES,
                                   err));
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
    json_auto_t *answer = lk_ceremony_status_json(&work.ceremony);
    if (work.more != NULL && json_object_update(answer, work.more) != 0) {
        return LK_NO_MEMORY(err);
    }
    return lk_call_answer(call, json_incref(answer), err);
}

lk_status lk_act_cancel(lk_call *call, lk_error *err)
{
    return act(call, "cancel", cancel, err);
}

lk_status lk_act_collect(lk_call *call, lk_error *err)
{
    return act(call, "collect", collect, err);
}

lk_status lk_act_reject(lk_call *call, lk_error *err)
{
    return act(call, "reject", reject, err);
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
