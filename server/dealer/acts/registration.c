/* Registering a blind deal. It was dealt elsewhere, so the same request may come again. */
#include <string.h>

#include "lib/registration.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/rotate.h"
#include "server/dealer/deals/loaded.h"
#include "server/dealer/deals/record.h"
#include "server/dealer/deals/verify.h"

typedef struct {
    const lk_call *call;
    lk_registration given;
    lk_deal_state state;
    bool repeated;
} registering;

static void registering_free(registering *work)
{
    lk_registration_free(&work->given);
}

/* On this answer the client removes its copy of the sealed secret, so ours must be sound. */
static lk_status confirm(lk_tx *tx, const registering *work, const lk_stored_deal *stored,
                         lk_error *err)
{
    if (strcmp(stored->manifest, lk_buf_text(&work->given.deal.manifest.token)) != 0) {
        return LK_FAIL(err, LK_E_CONFLICT, "deal %s is registered with another manifest",
                       stored->id);
    }
    LK_TRY(lk_deal_in_force(stored->id, stored->state, err));
    return lk_deal_verify(tx, work->call->dealer, stored->id, err);
}

/* An old key will do: the shares are written by now, and this may be the secret's only copy. */
static lk_status check_inviter(const lk_dealer *dealer, const lk_manifest *manifest, lk_error *err)
{
    return lk_dealer_signer(dealer, &manifest->inviter) != NULL
               ? LK_OK
               : LK_FAIL(err, LK_E_CONFLICT,
                         "deal %s was made for another dealer; use that dealer's profile",
                         manifest->deal.text);
}

/* A deal that replaces one of another dealer's has moved here, and is in force at once. */
static lk_status adopt(lk_tx *tx, registering *work, lk_error *err)
{
    const lk_manifest *manifest = &work->given.deal.manifest;
    const char *old = manifest->replaces.text;
    const lk_status known =
        old[0] == '\0' ? LK_E_NOT_FOUND : lk_deals_revision(tx, old, NULL, NULL, err);
    work->state = known == LK_OK ? LK_DEAL_PENDING : LK_DEAL_ACTIVE;
    if (known != LK_OK) {
        return known == LK_E_NOT_FOUND ? LK_OK : known;
    }
    return lk_rotation_adopt(tx, old, manifest->deal.text, work->call->actor, err);
}

static lk_status commit_registration(lk_tx *tx, void *context, lk_error *err)
{
    registering *work = context;
    const lk_dealer *dealer = work->call->dealer;
    const lk_manifest *manifest = &work->given.deal.manifest;
    LK_AUTO(lk_stored_deal) stored = {0};
    const lk_status found = lk_deals_load(tx, &stored, manifest->deal.text, LK_WITH_MANIFEST, err);
    work->repeated = found == LK_OK;
    work->state = stored.state;
    if (found != LK_E_NOT_FOUND) {
        LK_TRY(found);
        return confirm(tx, work, &stored, err);
    }
    LK_TRY(check_inviter(dealer, manifest, err));
    LK_TRY(adopt(tx, work, err));
    const lk_stored_deal about = {
        .state = work->state, .creator = work->call->actor, .replaces = manifest->replaces.text};
    const lk_delivery delivery = {.recipients = work->given.recipients};
    return lk_deal_store(tx, dealer, &work->given.deal, &about, &delivery, err);
}

static lk_status attempt(registering *work, const lk_call *call, lk_error *err)
{
    LK_TRY(lk_call_check_readable(call, err));
    LK_TRY(lk_registration_read(&work->given, call->arguments, err));
    return lk_store_write(call->dealer->store, commit_registration, work, err);
}

lk_status lk_act_register(lk_call *call, lk_error *err)
{
    LK_AUTO(registering) work = {.call = call};
    const char *id = work.given.deal.manifest.deal.text;
    const lk_status status = attempt(&work, call, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "deal.refused", work.repeated ? id : NULL, json_object(),
                              status, err);
    }
    return lk_call_answer(call,
                          json_pack("{s:s, s:s, s:b}", "id", id, "state",
                                    lk_deal_state_name(work.state), "already_registered",
                                    work.repeated),
                          err);
}
