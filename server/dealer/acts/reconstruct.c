/* Recovery from shares that one caller has gathered. */
#include <string.h>

#include "lib/report.h"
#include "server/dealer/acts.h"
#include "server/dealer/deals/loaded.h"
#include "server/dealer/deals/record.h"
#include "server/storage/custody.h"

typedef struct {
    const char *actor;
    lk_loaded_deal deal;
    lk_pool *pool;
    json_t *details; /* of the audit record; NULL until the shares are judged */
} recovery;

static void recovery_free(recovery *work)
{
    json_decref(work->details);
    lk_pool_free(work->pool);
    lk_loaded_deal_free(&work->deal);
}

static lk_status add_shares(recovery *work, const lk_call *call, lk_error *err)
{
    json_t *shares = NULL;
    const lk_field fields[] = {{"shares", .array = &shares, .max = LK_MAX_POOL_SHARES}};
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    LK_TRY(lk_loaded_deal_pool(&work->pool, &work->deal, err));
    for (size_t i = 0; i < json_array_size(shares); i++) {
        const json_t *share = json_array_get(shares, i);
        char source[32];
        snprintf(source, sizeof source, "share %zu", i + 1);
        if (!json_is_string(share)) {
            return LK_FAIL(err, LK_E_INPUT, "%s must be the text of a share file", source);
        }
        LK_TRY(lk_pool_add(work->pool, source, json_string_value(share), json_string_length(share),
                           err));
    }
    return LK_OK;
}

static json_t *audit_details(const lk_verdict *verdict)
{
    json_t *set_aside = json_array();
    for (size_t i = 0; i < verdict->note_count && i < LK_MAX_ROSTER; i++) {
        const lk_note *note = &verdict->notes[i];
        if (note->kind != LK_NOTE_DUPLICATE && note->kind != LK_NOTE_REPAIRED) {
            lk_json_append(&set_aside,
                           json_pack("{s:s, s:s?}", "kind", lk_note_kind_name(note->kind), "holder",
                                     note->holder));
        }
    }
    json_t *details = json_object();
    lk_json_set(&details, "holders", lk_used_json(verdict));
    lk_json_set(&details, "set_aside", set_aside);
    return details;
}

/* A revocation or a rotation may have been committed while the square was being completed. */
static lk_status check_still_allowed(lk_tx *tx, const recovery *work, lk_error *err)
{
    const lk_verdict *verdict = lk_pool_verdict(work->pool);
    LK_AUTO(lk_stored_deal) now = {0};
    LK_TRY(lk_deals_load(tx, &now, work->deal.stored.id, LK_WITH_HOLDERS, err));
    LK_TRY(lk_deal_in_force(now.id, now.state, err));
    for (size_t i = 0; i < now.holder_count; i++) {
        for (size_t used = 0; now.holders[i].revoked != 0 && used < verdict->share_count; used++) {
            if (strcmp(now.holders[i].name, verdict->shares[used]->holder.text) == 0) {
                return LK_FAIL(err, LK_E_REVOKED, "the share of %s has just been revoked",
                               now.holders[i].name);
            }
        }
    }
    return LK_OK;
}

static lk_status commit_recovery(lk_tx *tx, void *context, lk_error *err)
{
    const recovery *work = context;
    const lk_event event = {work->actor, "deal.recovered", work->deal.stored.id, work->details};
    bool changed = false;
    LK_TRY(lk_deals_changed(tx, &work->deal.stored, &changed, err));
    if (changed) {
        LK_TRY(check_still_allowed(tx, work, err));
    }
    if ((work->deal.stored.exposure & LK_EXPOSED_RECOVERED) == 0) {
        LK_TRY(lk_deals_mark(tx, event.deal, LK_EXPOSED_RECOVERED, err));
    }
    return lk_log_append(tx, &event, err);
}

static lk_status recover(recovery *work, lk_call *call, lk_error *err)
{
    LK_AUTO(lk_buf) secret = {0};
    const lk_status status = lk_pool_recover(work->pool, &secret, err);
    const lk_verdict *verdict = lk_pool_verdict(work->pool);
    if (status != LK_OK && verdict->sealed == NULL) {
        LK_TRY(lk_loaded_deal_check_sealed(&work->deal, err));
    }
    work->details = status == LK_E_MEMORY ? NULL : audit_details(verdict);
    LK_TRY(work->details == NULL ? LK_NO_MEMORY(err) : status);
    json_t *answer = lk_verdict_json(verdict);
    json_object_del(answer, "deal"); /* the caller has named it */
    json_object_del(answer, "label");
    lk_json_set(&answer, "secret", lk_json_base64(secret.data, secret.length));
    return lk_call_answer(call, answer, err);
}

static lk_status refuse(const recovery *work, lk_call *call, lk_status cause, lk_error *err)
{
    json_t *details = work->details == NULL ? json_object() : json_incref(work->details);
    const lk_status status =
        lk_call_refuse(call, "recovery.refused", work->deal.stored.id, details, cause, err);
    if (status == cause && work->details != NULL) {
        json_auto_t *report = lk_verdict_json(lk_pool_verdict(work->pool));
        call->problem = json_pack("{s:O*, s:O*}", "warnings", json_object_get(report, "warnings"),
                                  "notes", json_object_get(report, "notes"));
    }
    return status;
}

/* The answer is prepared first, and leaves only if the recovery is then logged. */
static lk_status attempt(recovery *work, lk_call *call, lk_error *err)
{
    lk_deal_id id;
    LK_TRY(lk_deal_id_find(&id, call->id, err));
    LK_TRY(lk_loaded_deal_load(&work->deal, call->dealer, id.text, LK_WITH_SEALED, err));
    LK_TRY(lk_deal_in_force(id.text, work->deal.stored.state, err));
    LK_TRY(lk_manifest_check_direct(&work->deal.manifest, err));
    LK_TRY(add_shares(work, call, err));
    LK_TRY(recover(work, call, err));
    return lk_store_write(call->dealer->store, commit_recovery, work, err);
}

lk_status lk_act_reconstruct(lk_call *call, lk_error *err)
{
    LK_AUTO(recovery) work = {.actor = call->actor};
    const lk_status status = attempt(&work, call, err);
    return status == LK_OK ? LK_OK : refuse(&work, call, status, err);
}
