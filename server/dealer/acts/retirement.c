/* Retiring ends a deal's use, and erasing then removes its sealed secret. */
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/deals/exposure.h"
#include "server/dealer/deals/record.h"
#include "server/storage/custody.h"

/* Neither act reads the deal's manifest, so that a damaged deal can be put away too. */
typedef struct {
    const lk_dealer *dealer;
    const char *actor;
    lk_deal_id id;
    bool force;
    lk_stored_deal deal; /* as it was before */
    json_t *cancelled;   /* the ids of ceremonies */
} ending;

static void ending_free(ending *work)
{
    lk_stored_deal_free(&work->deal);
    json_decref(work->cancelled);
}

/* Until its holders have proved their shares, a successor is no safe place for the secret. */
static lk_status check_no_successor(lk_tx *tx, const char *id, lk_error *err)
{
    LK_AUTO(lk_stored_deal) next = {0};
    LK_TRY(lk_successor_load(tx, &next, id, err));
    if (next.id != NULL) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "a rotation has made deal %s to replace this one. Hold its drill, which "
                       "retires this deal; or, to end both, retire that one first",
                       next.id);
    }
    return LK_OK;
}

static lk_status cancel(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    ending *work = context;
    lk_json_append(&work->cancelled, lk_json_text(ceremony->id));
    return lk_ceremony_close(tx, ceremony, LK_CEREMONY_CANCELLED, work->actor, err);
}

static lk_status commit_retirement(lk_tx *tx, void *context, lk_error *err)
{
    ending *work = context;
    const char *id = work->id.text;
    json_decref(work->cancelled);
    work->cancelled = json_array();
    LK_TRY(lk_deals_load(tx, &work->deal, id, 0, err));
    if (work->deal.state == LK_DEAL_RETIRED) {
        return LK_OK;
    }
    LK_TRY(check_no_successor(tx, id, err));
    if (!work->force) {
        LK_TRY(lk_rotation_check_way_back(tx, work->dealer, id, err));
    }
    if (work->deal.online_only && !work->force) {
        return LK_FAIL(err, LK_E_WOULD_LOCK_OUT,
                       "deal %s is online-only, so once it is retired its shares recover nothing, "
                       "and the results of its ceremonies are erased. To keep the secret, first "
                       "recover and collect it, rotate the deal, or run `latinkeyd "
                       "export-sealed`. --force retires it all the same",
                       id);
    }
    LK_TRY(lk_ceremonies_unclosed(tx, id, cancel, work, err));
    return lk_deal_retire(tx, id, "requested", NULL, work->actor, err);
}

static lk_status commit_erasure(lk_tx *tx, void *context, lk_error *err)
{
    ending *work = context;
    const char *id = work->id.text;
    LK_TRY(lk_deals_load(tx, &work->deal, id, 0, err));
    if (work->deal.state != LK_DEAL_RETIRED) {
        return LK_FAIL(err, LK_E_CONFLICT, "deal %s is still in use; retire it first", id);
    }
    if (work->deal.erased != 0) {
        return LK_OK;
    }
    /* A deal that a rotation retired keeps its results, and they may hold the secret. */
    LK_TRY(lk_ceremonies_unclosed(tx, id, cancel, work, err));
    LK_TRY(lk_deals_erase(tx, id, lk_time_now(), err));
    return lk_log_act(tx, work->actor, "deal.erased", id, json_object(), err);
}

static lk_status attempt(ending *work, const lk_call *call, lk_work *commit, lk_error *err)
{
    const lk_field force = {"force", .flag = &work->force, .optional = true};
    LK_TRY(lk_deal_id_find(&work->id, call->id, err));
    LK_TRY(lk_call_fields(call, &force, commit == commit_retirement, err));
    return lk_store_write(call->dealer->store, commit, work, err);
}

lk_status lk_act_retire(lk_call *call, lk_error *err)
{
    LK_AUTO(ending) work = {.dealer = call->dealer, .actor = call->actor};
    const lk_status status = attempt(&work, call, commit_retirement, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "retirement.refused", work.deal.id, json_object(), status, err);
    }
    return lk_call_answer(call,
                          json_pack("{s:s, s:b, s:b, s:O}", "deal", work.id.text, "already_retired",
                                    work.deal.state == LK_DEAL_RETIRED, "enforced",
                                    lk_deal_enforces_revocation(&work.deal), "cancelled",
                                    work.cancelled),
                          err);
}

lk_status lk_act_erase(lk_call *call, lk_error *err)
{
    LK_AUTO(ending) work = {.dealer = call->dealer, .actor = call->actor};
    const lk_status status = attempt(&work, call, commit_erasure, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "erasure.refused", work.deal.id, json_object(), status, err);
    }
    return lk_call_answer(
        call,
        json_pack("{s:s, s:b}", "deal", work.id.text, "already_erased", work.deal.erased != 0),
        err);
}
