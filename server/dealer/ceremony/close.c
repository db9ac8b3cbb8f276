#include "server/dealer/ceremony/close.h"

#include <string.h>

#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/revoke.h"

static lk_status erase(lk_tx *tx, lk_stored_ceremony *ceremony, lk_ceremony_state ending,
                       const char *actor, lk_error *err)
{
    const bool complete = ceremony->state == LK_CEREMONY_COMPLETE;
    ceremony->state = complete ? ceremony->state : ending;
    ceremony->closed = lk_time_now();
    lk_status status = lk_boxes_erase(tx, ceremony->id, err);
    if (status == LK_OK) {
        status = lk_ceremonies_update(tx, ceremony, err);
    }
    const char *action = ending == LK_CEREMONY_EXPIRED ? "ceremony.expired" : "ceremony.cancelled";
    return status != LK_OK
               ? status
               : lk_log_act(tx, actor, action, ceremony->deal,
                            json_pack("{s:s, s:b, s:b}", "ceremony", ceremony->id, "complete",
                                      complete, "collected", ceremony->collected != 0),
                            err);
}

static lk_status cancel_if_open(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                lk_error *err)
{
    const char *const *actor = context;
    return ceremony->state == LK_CEREMONY_OPEN
               ? erase(tx, ceremony, LK_CEREMONY_CANCELLED, *actor, err)
               : LK_OK;
}

lk_status lk_deal_retire(lk_tx *tx, const char *deal, const char *reason, const char *by,
                         const char *actor, lk_error *err)
{
    lk_status status = lk_deals_set_state(tx, deal, LK_DEAL_RETIRED, err);
    if (status == LK_OK) {
        status = lk_log_act(tx, actor, "deal.retired", deal,
                            json_pack("{s:s, s:s?}", "reason", reason, "by", by), err);
    }
    return status == LK_OK ? lk_ceremonies_unclosed(tx, deal, cancel_if_open, (void *)&actor, err)
                           : status;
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
    LK_TRY(lk_deals_load(tx, &old.stored, next.replaces,
                         LK_WITH_MANIFEST | LK_WITH_HOLDERS | LK_WITH_SEALED, err));
    LK_TRY(lk_loaded_deal_read(&old, dealer, err));
    if (old.manifest.online_only) {
        LK_TRY(lk_loaded_deal_check_sealed(&old, err));
    }
    lk_holder_set everybody;
    memset(&everybody, 0xff, sizeof everybody);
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
    const lk_status status = lk_deals_revision(tx, ceremony->product, NULL, &state, err);
    if (status != LK_OK || state == LK_DEAL_RETIRED) {
        return status;
    }
    if (state == LK_DEAL_ACTIVE) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "deal %s is already in force, so the rotation cannot be abandoned; rotate "
                       "that deal instead",
                       ceremony->product);
    }
    return lk_deal_retire(tx, ceremony->product, "abandoned", ceremony->deal, actor, err);
}

static lk_status revoke_appointee(lk_tx *tx, const lk_stored_ceremony *ceremony, const char *actor,
                                  lk_error *err)
{
    lk_revocation revocation = {actor, ceremony->deal, ceremony->product,
                                .reason = "the share was never collected"};
    lk_stored_deal deal = {0};
    lk_status status = lk_deals_load(tx, &deal, ceremony->deal, LK_WITH_HOLDERS, err);
    for (size_t i = 0; status == LK_OK && i < deal.holder_count; i++) {
        if (deal.holders[i].revoked == 0 && strcmp(deal.holders[i].name, ceremony->product) == 0) {
            status = lk_revoke(tx, &revocation, err);
        }
    }
    lk_stored_deal_free(&deal);
    return status;
}

static lk_status undo_uncollected(lk_tx *tx, const lk_stored_ceremony *ceremony, const char *actor,
                                  lk_error *err)
{
    lk_terms terms = {0};
    lk_status status = lk_stored_terms(&terms, ceremony, err);
    if (status == LK_E_STORAGE) {
        status = LK_OK; /* one damaged record must not hold up the erasure of all others */
    } else if (status == LK_OK && terms.purpose == LK_PURPOSE_APPOINT) {
        status = revoke_appointee(tx, ceremony, actor, err);
    } else if (status == LK_OK) {
        status = lk_rotation_abandon(tx, ceremony, actor, err);
        status = status == LK_E_CONFLICT || status == LK_E_NOT_FOUND ? LK_OK : status;
    }
    lk_terms_free(&terms);
    return status;
}

lk_status lk_ceremony_close(lk_tx *tx, lk_stored_ceremony *ceremony, lk_ceremony_state ending,
                            const char *actor, lk_error *err)
{
    if (ceremony->closed != 0) {
        return LK_OK;
    }
    const lk_status status = erase(tx, ceremony, ending, actor, err);
    return status == LK_OK && ceremony->product[0] != '\0' && ceremony->collected == 0
               ? undo_uncollected(tx, ceremony, actor, err)
               : status;
}
