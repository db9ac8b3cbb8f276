/*
 * A deal's hierarchy. The first reader stores the answer with the deal, and any change to
 * the deal drops it in the same transaction, so no replica can serve a stale one.
 */
#include "proto/hierarchy.h"
#include "lib/report.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/deals/exposure.h"
#include "server/dealer/deals/loaded.h"
#include "server/dealer/deals/record.h"
#include "server/observe/journal.h"

typedef struct {
    const lk_stored_deal *deal;
    const lk_buf *text;
} finished;

static lk_status keep(lk_tx *tx, void *context, lk_error *err)
{
    const finished *work = context;
    return lk_deals_set_hierarchy(tx, work->deal->id, work->deal->revision, lk_buf_text(work->text),
                                  err);
}

static lk_status write_hierarchy(lk_buf *text, const lk_loaded_deal *deal, size_t coalitions,
                                 lk_error *err)
{
    json_auto_t *hierarchy = NULL;
    LK_TRY(
        lk_hierarchy_json(&hierarchy, &deal->manifest.description, &deal->roster, coalitions, err));
    json_t *holders = json_array();
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        json_t *holder = json_incref(json_array_get(json_object_get(hierarchy, "holders"), i));
        lk_holder_status_set(&holder, &deal->stored.holders[i]);
        lk_json_append(&holders, holder);
    }
    lk_json_set(&hierarchy, "holders", holders);
    lk_json_set(&hierarchy, "drills", lk_drills_json(deal));
    lk_json_set(&hierarchy, "exposure", lk_exposure_json(deal->stored.exposure));
    lk_json_set(&hierarchy, "enforced", json_boolean(lk_deal_enforces_revocation(&deal->stored)));
    lk_guard_set(&hierarchy, deal->manifest.blind, deal->manifest.delay,
                 deal->manifest.drill_every);
    lk_recoverers_set(&hierarchy, &deal->manifest);
    json_auto_t *about = json_pack("{s:s, s:s, s:s?, s:s?}", "deal", deal->stored.id, "state",
                                   lk_deal_state_name(deal->stored.state), "label",
                                   deal->manifest.label, "policy", deal->manifest.policy);
    return json_object_update(about, hierarchy) == 0 ? lk_json_dump(text, about, JSON_COMPACT, err)
                                                     : LK_NO_MEMORY(err);
}

static lk_status compute(lk_buf *text, const lk_dealer *dealer, const char *id, size_t coalitions,
                         lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_TRY(lk_loaded_deal_load(&deal, dealer, id, 0, err));
    LK_TRY(write_hierarchy(text, &deal, coalitions, err));
    lk_error failure;
    if (coalitions == LK_DEFAULT_COALITIONS &&
        lk_store_write(dealer->store, keep, &(finished){&deal.stored, text}, &failure) != LK_OK) {
        /* A full disk is no reason to keep an auditor from reading. */
        LK_JOURNAL(LK_JOURNAL_WARNING, "hierarchy_not_stored", LK_NOTE_TEXT("deal", id),
                   LK_NOTE_TEXT("error", failure.message));
    }
    return LK_OK;
}

lk_status lk_hierarchy_look_up(lk_buf *text, const lk_dealer *dealer, const char *id,
                               size_t coalitions, lk_error *err)
{
    int64_t revision = 0;
    return coalitions == LK_DEFAULT_COALITIONS
               ? lk_store_revision(dealer->store, id, &revision, text, err)
               : LK_OK;
}

lk_status lk_hierarchy_finish(lk_buf *text, const lk_dealer *dealer, const char *id,
                              size_t coalitions, lk_error *err)
{
    if (text->length == 0) {
        LK_TRY(compute(text, dealer, id, coalitions, err));
    }
    return lk_drills_vouch(text) ? lk_drills_recheck(text, dealer, id, err) : LK_OK;
}
