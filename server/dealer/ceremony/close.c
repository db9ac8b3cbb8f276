#include "server/dealer/ceremony/close.h"

#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/revoke.h"

static json_t *ending_json(const lk_stored_ceremony *ceremony)
{
    return json_pack("{s:s, s:b, s:b}", "ceremony", ceremony->id, "complete",
                     ceremony->state == LK_CEREMONY_COMPLETE, "collected",
                     ceremony->collected != 0);
}

static lk_status store_closed(lk_tx *tx, lk_stored_ceremony *ceremony, lk_ceremony_state state,
                              lk_error *err)
{
    ceremony->state = state;
    ceremony->closed = lk_time_now();
    LK_TRY(lk_boxes_erase(tx, ceremony->id, err));
    return lk_ceremonies_update(tx, ceremony, err);
}

static lk_status erase(lk_tx *tx, lk_stored_ceremony *ceremony, lk_ceremony_state ending,
                       const char *actor, lk_error *err)
{
    const bool complete = ceremony->state == LK_CEREMONY_COMPLETE;
    LK_TRY(store_closed(tx, ceremony, complete ? ceremony->state : ending, err));
    const char *action = ending == LK_CEREMONY_EXPIRED ? "ceremony.expired" : "ceremony.cancelled";
    return lk_log_act(tx, actor, action, ceremony->deal, ending_json(ceremony), err);
}

/* The holders of a retired deal destroy their shares, and could then not veto. */
static lk_status cancel_unreleased(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                   lk_error *err)
{
    const char *const *actor = context;
    return ceremony->state == LK_CEREMONY_OPEN || lk_ceremony_is_waiting(ceremony)
               ? erase(tx, ceremony, LK_CEREMONY_CANCELLED, *actor, err)
               : LK_OK;
}

lk_status lk_deal_retire(lk_tx *tx, const char *deal, const char *reason, const char *by,
                         const char *actor, lk_error *err)
{
    LK_TRY(lk_deals_set_state(tx, deal, LK_DEAL_RETIRED, err));
    LK_TRY(lk_log_act(tx, actor, "deal.retired", deal,
                      json_pack("{s:s, s:s?}", "reason", reason, "by", by), err));
    return lk_ceremonies_unclosed(tx, deal, cancel_unreleased, (void *)&actor, err);
}

lk_status lk_rotation_check_way_back(lk_tx *tx, const lk_dealer *dealer, const char *id,
                                     lk_error *err)
{
    LK_AUTO(lk_stored_deal) next = {0};
    LK_AUTO(lk_loaded_deal) old = {0};
    LK_TRY(lk_deals_load(tx, &next, id, 0, err));
    if (next.state != LK_DEAL_PENDING) {
        return LK_OK;
    }
    LK_TRY(lk_loaded_deal_fetch(tx, &old, dealer, next.replaces, LK_WITH_SEALED, err));
    if (old.manifest.online_only) {
        LK_TRY(lk_loaded_deal_check_sealed(&old, err));
    }
    const lk_holder_set everybody = lk_everybody();
    if (!lk_access_allows(&old.roster, &everybody)) {
        return LK_FAIL(err, LK_E_WOULD_LOCK_OUT,
                       "the old deal has no quorum left, so only the new deal %s can recover the "
                       "secret through the dealer. Collect its shares and hold its drill",
                       id);
    }
    return LK_OK;
}

lk_status lk_rotation_abandon(lk_tx *tx, const lk_stored_ceremony *ceremony, const char *actor,
                              lk_error *err)
{
    lk_deal_state state = LK_DEAL_RETIRED;
    if (ceremony->result_id[0] != '\0') { /* a blind rotation has none until it is registered */
        LK_TRY(lk_deals_revision(tx, ceremony->result_id, NULL, &state, err));
    }
    if (state == LK_DEAL_RETIRED) {
        return LK_OK;
    }
    if (state == LK_DEAL_ACTIVE) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "deal %s is already in force, so the rotation cannot be abandoned; rotate "
                       "that deal instead",
                       ceremony->result_id);
    }
    return lk_deal_retire(tx, ceremony->result_id, "abandoned", ceremony->deal, actor, err);
}

static lk_status revoke_appointee(lk_tx *tx, const lk_stored_ceremony *ceremony, const char *actor,
                                  lk_error *err)
{
    lk_revocation revocation = {actor, ceremony->deal, ceremony->result_id,
                                .reason = "the share was never collected"};
    LK_AUTO(lk_stored_deal) deal = {0};
    LK_TRY(lk_deals_load(tx, &deal, ceremony->deal, LK_WITH_HOLDERS, err));
    const lk_stored_holder *holder = lk_holder_named(&deal, ceremony->result_id);
    return holder != NULL && holder->revoked == 0 ? lk_revoke(tx, &revocation, err) : LK_OK;
}

static lk_status undo_uncollected(lk_tx *tx, const lk_stored_ceremony *ceremony, const char *actor,
                                  lk_error *err)
{
    if (ceremony->result_id[0] == '\0' || ceremony->collected != 0) {
        return LK_OK;
    }
    LK_AUTO(lk_terms) terms = {0};
    const lk_status parsed = lk_stored_terms(&terms, ceremony, err);
    if (parsed == LK_E_STORAGE) {
        return LK_OK; /* one damaged record must not hold up the erasure of all others */
    }
    LK_TRY(parsed);
    if (terms.purpose == LK_PURPOSE_APPOINT) {
        return revoke_appointee(tx, ceremony, actor, err);
    }
    const lk_status status = lk_rotation_abandon(tx, ceremony, actor, err);
    return status == LK_E_CONFLICT || status == LK_E_NOT_FOUND ? LK_OK : status;
}

lk_status lk_ceremony_close(lk_tx *tx, lk_stored_ceremony *ceremony, lk_ceremony_state ending,
                            const char *actor, lk_error *err)
{
    if (ceremony->closed != 0) {
        return LK_OK;
    }
    LK_TRY(erase(tx, ceremony, ending, actor, err));
    return undo_uncollected(tx, ceremony, actor, err);
}

lk_status lk_ceremony_veto(lk_tx *tx, lk_stored_ceremony *ceremony, const char *holder,
                           const char *token, lk_error *err)
{
    const lk_actor actor = lk_holder_actor(holder);
    json_t *details = ending_json(ceremony);
    lk_json_set(&details, "holder", json_string(holder));
    lk_json_set(&details, "veto", json_string(token));
    LK_TRY(lk_log_act(tx, actor.text, "ceremony.vetoed", ceremony->deal, details, err));
    ceremony->vetoed_by = holder;
    LK_TRY(store_closed(tx, ceremony, LK_CEREMONY_VETOED, err));
    return undo_uncollected(tx, ceremony, actor.text, err);
}
