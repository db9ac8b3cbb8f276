#include "server/dealer/ceremony/reject.h"

#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/revoke.h"

static lk_status check_rejectable(const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_stored_ceremony *stored = &ceremony->stored;
    if (!ceremony->terms.blind) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the ceremony is not blind, so the dealer has checked its shares itself");
    }
    if (stored->closed != 0 || lk_time_now() >= stored->deadline) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED, "the ceremony has ended, and keeps no replies");
    }
    if (stored->result_id[0] != '\0') {
        return LK_FAIL(err, LK_E_CONFLICT, "the ceremony has already made %s; %s",
                       stored->result_id,
                       ceremony->terms.purpose == LK_PURPOSE_APPOINT
                           ? "revoke that appointee, and appoint another"
                           : "abandon that deal, and rotate again");
    }
    return LK_OK;
}

/* A revocation spares a complete ceremony, so it catches up with this one now. */
static lk_status reopen(lk_tx *tx, lk_loaded_ceremony *ceremony, const lk_stored_deal *deal,
                        lk_error *err)
{
    lk_stored_ceremony *stored = &ceremony->stored;
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (deal->holders[i].revoked != 0) {
            LK_TRY(lk_submissions_remove(tx, stored->id, deal->holders[i].name, err));
        }
    }
    stored->state = LK_CEREMONY_OPEN;
    stored->deadline = ceremony->terms.deadline;
    stored->completed = 0;
    stored->collected = 0;
    stored->releases = 0;
    return lk_submissions_remove(tx, stored->id, NULL, err);
}

lk_status lk_reply_reject(lk_tx *tx, lk_name *holder, const lk_dealer *dealer,
                          lk_loaded_ceremony *ceremony, const char *typed, const char *actor,
                          lk_error *err)
{
    lk_stored_ceremony *stored = &ceremony->stored;
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_AUTO(lk_access) goal = {0};
    size_t index = 0;
    LK_TRY(lk_loaded_ceremony_refresh(tx, ceremony, LK_CEREMONY_WITH_NAMES, err));
    LK_TRY(check_rejectable(ceremony, err));
    LK_TRY(lk_loaded_deal_fetch(tx, &deal, dealer, stored->deal, 0, err));
    LK_TRY(lk_deal_in_force(deal.stored.id, deal.stored.state, err));
    LK_TRY(lk_roster_find(&index, &deal.roster, typed, err));
    *holder = deal.roster.holders[index];
    lk_holder_set present = lk_submitted_set(stored, &deal.roster);
    if (!lk_bits_has(present.bits, index)) {
        return LK_FAIL(err, LK_E_NOT_FOUND, "the ceremony has no reply of %s", holder->text);
    }
    lk_bits_remove(present.bits, index);
    LK_TRY(lk_ceremony_goal(&goal, &deal.roster, &ceremony->terms, err));
    const bool reopens = stored->state == LK_CEREMONY_COMPLETE &&
                         !lk_tally_of(&deal, &goal, &ceremony->terms, &present).enough;
    LK_TRY(lk_submissions_remove(tx, stored->id, holder->text, err));
    if (reopens) {
        LK_TRY(reopen(tx, ceremony, &deal.stored, err));
    }
    LK_TRY(lk_ceremonies_update(tx, stored, err));
    LK_TRY(lk_log_act(tx, actor, "share.rejected", stored->deal,
                      json_pack("{s:s, s:s, s:b}", "ceremony", stored->id, "holder", holder->text,
                                "reopened", reopens),
                      err));
    return lk_loaded_ceremony_refresh(tx, ceremony, LK_CEREMONY_WITH_NAMES, err);
}
