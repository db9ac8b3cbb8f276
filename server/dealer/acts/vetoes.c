/*
 * A holder stops a ceremony. Their signature takes the place of an invitation. Anybody can send a
 * veto again, so no refusal goes into the audit log.
 */
#include <string.h>

#include "proto/ceremony/receipt.h"
#include "proto/ceremony/veto.h"
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/close.h"

typedef struct {
    lk_veto veto;
    lk_loaded_ceremony ceremony;
    bool repeated;
} vetoing;

static void vetoing_free(vetoing *work)
{
    lk_veto_free(&work->veto);
    lk_loaded_ceremony_free(&work->ceremony);
}

/* Without this allowance, an admin would first revoke whoever might object. */
static lk_status check_not_long_revoked(const vetoing *work, size_t index, lk_error *err)
{
    const lk_loaded_ceremony *ceremony = &work->ceremony;
    const lk_stored_holder *holder = &ceremony->deal.stored.holders[index];
    const int64_t delay = (int64_t)ceremony->deal.manifest.delay;
    /* Both times are rounded down, so a difference of just one delay may have been less. */
    if (holder->revoked != 0 && holder->revoked < ceremony->stored.opened - delay) {
        return LK_FAIL(err, LK_E_REVOKED,
                       "%s's share was revoked more than one delay before the ceremony opened, so "
                       "it cannot veto",
                       holder->name);
    }
    return LK_OK;
}

static lk_status check_holder(const vetoing *work, lk_error *err)
{
    const lk_loaded_ceremony *ceremony = &work->ceremony;
    const lk_statement *by = &work->veto.by;
    size_t index = 0;
    lk_public_key possession;
    if (strcmp(by->deal.text, ceremony->deal.stored.id) != 0) {
        return LK_FAIL(err, LK_E_FOREIGN_SHARE,
                       "the veto was made with a share of deal %s, and the ceremony is of another",
                       by->deal.text);
    }
    LK_TRY(lk_holder_look_up(&index, &possession, &ceremony->deal, &by->holder, err));
    LK_TRY(lk_statement_check(by, &ceremony->terms, &possession, err));
    if (ceremony->deal.manifest.delay == 0 || ceremony->terms.purpose == LK_PURPOSE_DRILL) {
        return LK_FAIL(err, LK_E_CONFLICT, "%s, so there is nothing to veto",
                       ceremony->deal.manifest.delay == 0 ? "the deal has no delay"
                                                          : "a drill gives no result");
    }
    return check_not_long_revoked(work, index, err);
}

static lk_status check_in_time(const lk_stored_ceremony *stored, lk_error *err)
{
    if (stored->closed != 0 && stored->collected == 0) {
        return LK_FAIL(err, LK_E_CEREMONY_CLOSED,
                       "the ceremony has already been cancelled or has expired, and has no result "
                       "to give");
    }
    if (stored->state != LK_CEREMONY_OPEN && !lk_ceremony_is_waiting(stored)) {
        return LK_FAIL(err, LK_E_CONFLICT, "it is too late to veto: the delay ended at %s, and %s",
                       lk_time_text(stored->releases).text,
                       stored->collected != 0
                           ? "the result has been collected"
                           : "only an admin's `latinkey ceremony cancel` can now stop the result");
    }
    return LK_OK;
}

/* Writers run one at a time and read one clock, so a veto and a release cannot both succeed. */
static lk_status commit_veto(lk_tx *tx, void *context, lk_error *err)
{
    vetoing *work = context;
    lk_stored_ceremony *stored = &work->ceremony.stored;
    const lk_statement *by = &work->veto.by;
    LK_TRY(lk_loaded_ceremony_refresh(tx, &work->ceremony, LK_CEREMONY_ALONE, err));
    work->repeated = stored->state == LK_CEREMONY_VETOED;
    if (work->repeated) {
        return LK_OK;
    }
    LK_TRY(check_in_time(stored, err));
    LK_TRY(lk_product_check_released(tx, stored->deal, by->holder.text, err));
    return lk_ceremony_veto(tx, stored, by->holder.text, lk_buf_text(&by->token), err);
}

lk_status lk_act_veto(lk_call *call, lk_error *err)
{
    const char *text = "";
    LK_AUTO(vetoing) work = {0};
    const lk_statement *by = &work.veto.by;
    LK_TRY(lk_call_fields(call, &(lk_field){"veto", .text = &text}, 1, err));
    LK_TRY(lk_veto_read(&work.veto, text, strlen(text), err));
    LK_TRY(lk_loaded_ceremony_load(&work.ceremony, call->dealer, call->id, LK_CEREMONY_ALONE, err));
    LK_TRY(check_holder(&work, err));
    LK_TRY(lk_store_write(call->dealer->store, commit_veto, &work, err));
    json_auto_t *answer = json_pack("{s:s, s:s, s:s, s:s}", "ceremony", by->ceremony.text, "deal",
                                    by->deal.text, "holder", by->holder.text, "outcome",
                                    work.repeated ? "already_vetoed" : "vetoed");
    LK_TRY(lk_receipt_add(
        answer, by, lk_dealer_signer(call->dealer, &work.ceremony.deal.manifest.inviter), err));
    return lk_call_answer(call, json_incref(answer), err);
}
