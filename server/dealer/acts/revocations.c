/* Revoking a share at an admin's request, and what the admin must know about it. */
#include <stdio.h>
#include <string.h>

#include "core/policy/name.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/appointees.h"
#include "server/dealer/ceremony/revoke.h"
#include "server/dealer/deals/exposure.h"
#include "server/dealer/deals/record.h"

typedef struct {
    const lk_dealer *dealer;
    lk_deal_id id;
    const char *typed; /* the holder's name */
    bool force;
    lk_revocation revocation;
    lk_loaded_deal deal;
    size_t holder_index;
    bool repeated;
    lk_holder_set in_hand;    /* holders who have their shares */
    lk_holder_set enabled;    /* appointees who owe their shares to the holder */
    lk_stored_deal successor; /* a pending one, if any */
    json_t *warnings;
} revoking;

static void revoking_free(revoking *work)
{
    json_decref(work->warnings);
    lk_stored_deal_free(&work->successor);
    lk_loaded_deal_free(&work->deal);
}

/* A share that was never collected may yet expire with its ceremony, so nothing may rest on it. */
static lk_status discount(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)tx;
    (void)err;
    revoking *work = context;
    const size_t appointee = lk_access_find(&work->deal.roster, ceremony->result_id);
    if (ceremony->collected == 0 && appointee != SIZE_MAX) {
        lk_bits_remove(work->in_hand.bits, appointee);
    }
    return LK_OK;
}

static lk_status check_lock_out(lk_tx *tx, revoking *work, lk_error *err)
{
    const lk_access *roster = &work->deal.roster;
    work->in_hand = lk_everybody();
    const bool was_recoverable = lk_access_allows(roster, &work->in_hand);
    lk_bits_remove(work->in_hand.bits, work->holder_index);
    LK_TRY(lk_ceremonies_unclosed(tx, work->revocation.deal, discount, work, err));
    work->revocation.locks_out = was_recoverable && !lk_access_allows(roster, &work->in_hand);
    if (work->revocation.locks_out && !work->force) {
        return LK_FAIL(
            err, LK_E_WOULD_LOCK_OUT,
            "without the share of %s, the other holders cannot recover the secret through the "
            "dealer%s. First appoint a substitute and collect their share, or rotate "
            "the deal. --force revokes all the same",
            work->revocation.holder,
            work->deal.manifest.online_only ? ", and the deal is online-only" : "");
    }
    return LK_OK;
}

static lk_status load_successor(lk_tx *tx, revoking *work, lk_error *err)
{
    lk_stored_deal *successor = &work->successor;
    LK_TRY(lk_successor_load(tx, successor, work->revocation.deal, err));
    return successor->id == NULL
               ? LK_OK
               : lk_deals_load(tx, successor, successor->id, LK_WITH_HOLDERS, err);
}

/* An appointment's result is left out: the answer lists the appointee. */
static lk_status warn_of_result(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                lk_error *err)
{
    revoking *work = context;
    if (ceremony->state != LK_CEREMONY_COMPLETE || ceremony->collected != 0 ||
        lk_access_find(&work->deal.roster, ceremony->result_id) != SIZE_MAX) {
        return LK_OK;
    }
    LK_AUTO(lk_stored_ceremony) named = {0};
    LK_TRY(lk_ceremonies_load(tx, &named, ceremony->id, LK_CEREMONY_WITH_NAMES, err));
    for (size_t i = 0; i < named.submission_count; i++) {
        if (strcmp(named.submissions[i].holder, work->revocation.holder) == 0) {
            lk_json_append(&work->warnings,
                           json_sprintf("that share helped to complete a ceremony whose result can "
                                        "still be collected. To erase it, run: latinkey ceremony "
                                        "cancel %s",
                                        named.id));
        }
    }
    return LK_OK;
}

static lk_status commit_revocation(lk_tx *tx, void *context, lk_error *err)
{
    revoking *work = context;
    lk_loaded_deal *deal = &work->deal;
    const char *id = work->revocation.deal;
    work->revocation.holder = NULL;
    work->revocation.locks_out = false;
    lk_loaded_deal_free(deal);
    LK_TRY(lk_loaded_deal_fetch(tx, deal, work->dealer, id, 0, err));
    LK_TRY(lk_deal_in_force(id, deal->stored.state, err));
    LK_TRY(lk_roster_find(&work->holder_index, &deal->roster, work->typed, err));
    LK_TRY(load_successor(tx, work, err));
    LK_TRY(lk_appointees_enabled(tx, &work->enabled, deal, work->holder_index, err));
    work->revocation.holder = deal->stored.holders[work->holder_index].name;
    json_decref(work->warnings);
    work->warnings = json_array();
    LK_TRY(lk_ceremonies_unclosed(tx, id, warn_of_result, work, err));
    work->repeated = deal->stored.holders[work->holder_index].revoked != 0;
    if (work->repeated) {
        return LK_OK;
    }
    LK_TRY(check_lock_out(tx, work, err));
    return lk_revoke(tx, &work->revocation, err);
}

static bool is_enforced(const lk_loaded_deal *deal)
{
    return deal->manifest.online_only && lk_deal_enforces_revocation(&deal->stored);
}

static json_t *appointees_json(const revoking *work)
{
    json_t *list = json_array();
    for (size_t i = 0; i < work->deal.stored.holder_count; i++) {
        const lk_stored_holder *holder = &work->deal.stored.holders[i];
        if (lk_bits_has(work->enabled.bits, i)) {
            json_t *one = json_object();
            lk_json_set(&one, "name", lk_json_text(holder->name));
            lk_holder_status_set(&one, holder);
            lk_json_append(&list, one);
        }
    }
    return list;
}

static json_t *answer_json(const revoking *work)
{
    const char *holder = work->revocation.holder;
    json_t *warnings = json_copy(work->warnings);
    if (lk_deal_enforces_revocation(&work->deal.stored) &&
        (work->deal.stored.exposure & LK_EXPOSED_UNRECORDED) != 0) {
        lk_json_append(&warnings, json_string("release 1 dealt this secret. With a backup that it "
                                              "made, revoked shares still combine offline"));
    }
    for (size_t i = 0; i < work->successor.holder_count; i++) {
        const lk_stored_holder *next = &work->successor.holders[i];
        lk_name name;
        snprintf(name.text, sizeof name.text, "%s", next->name);
        if (next->revoked == 0 &&
            lk_names_alike(&name, &work->deal.roster.holders[work->holder_index])) {
            lk_json_append(&warnings, json_sprintf("%s also has a share of deal %s, which is to "
                                                   "replace this one; that share is not revoked",
                                                   holder, work->successor.id));
        }
    }
    json_t *answer = json_pack("{s:s, s:s, s:b, s:b, s:b}", "deal", work->revocation.deal, "holder",
                               holder, "already_revoked", work->repeated, "locks_out",
                               work->revocation.locks_out, "enforced", is_enforced(&work->deal));
    lk_json_set(&answer, "online_only", json_boolean(work->deal.manifest.online_only));
    lk_json_set(&answer, "appointees", appointees_json(work));
    lk_json_set(&answer, "warnings", warnings);
    return answer;
}

static lk_status attempt(revoking *work, const lk_call *call, lk_error *err)
{
    const lk_field fields[] = {
        {"holder", .text = &work->typed},
        {"reason", .text = &work->revocation.reason, .max = LK_MAX_REASON, .optional = true},
        {"force", .flag = &work->force, .optional = true},
    };
    LK_TRY(lk_deal_id_find(&work->id, call->id, err));
    work->revocation.deal = work->id.text;
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    return lk_store_write(call->dealer->store, commit_revocation, work, err);
}

lk_status lk_act_revoke_share(lk_call *call, lk_error *err)
{
    LK_AUTO(revoking) work = {.dealer = call->dealer, .revocation.actor = call->actor};
    const lk_status status = attempt(&work, call, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "revocation.refused", work.deal.stored.id,
                              json_pack("{s:s?}", "holder", work.revocation.holder), status, err);
    }
    return lk_call_answer(call, answer_json(&work), err);
}
