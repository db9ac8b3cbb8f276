/*
 * GET /v1/deals/ID/hierarchy. The first reader stores the answer with the deal, and any change to
 * the deal drops it in the same transaction, so no replica can serve a stale one.
 */
#include "proto/hierarchy.h"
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
    json_t *hierarchy = NULL;
    lk_status status =
        lk_hierarchy_json(&hierarchy, &deal->manifest.description, &deal->roster, coalitions, err);
    if (status != LK_OK) {
        return status;
    }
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
    json_t *about = json_pack("{s:s, s:s, s:s?, s:s?}", "deal", deal->stored.id, "state",
                              lk_deal_state_name(deal->stored.state), "label", deal->manifest.label,
                              "policy", deal->manifest.policy);
    status = json_object_update(about, hierarchy) == 0
                 ? lk_json_dump(text, about, JSON_COMPACT, err)
                 : LK_NO_MEMORY(err);
    json_decref(about);
    json_decref(hierarchy);
    return status;
}

static lk_status compute(lk_buf *text, lk_dealer *dealer, const char *id, size_t coalitions,
                         lk_error *err)
{
    lk_loaded_deal deal = {0};
    lk_status status = lk_loaded_deal_load(&deal, dealer, id, 0, err);
    if (status == LK_OK) {
        status = write_hierarchy(text, &deal, coalitions, err);
    }
    lk_error failure;
    if (status == LK_OK && coalitions == LK_DEFAULT_COALITIONS &&
        lk_store_write(dealer->store, keep, &(finished){&deal.stored, text}, &failure) != LK_OK) {
        /* A full disk is no reason to keep an auditor from reading. */
        LK_JOURNAL(LK_JOURNAL_WARNING, "hierarchy_not_stored", LK_NOTE_TEXT("deal", id),
                   LK_NOTE_TEXT("error", failure.message));
    }
    lk_loaded_deal_free(&deal);
    return status;
}

static lk_status show_hierarchy(lk_dealer *dealer, lk_request *request, lk_error *err)
{
    lk_deal_id id;
    lk_buf text = {0};
    int64_t revision = 0;
    int64_t coalitions = LK_DEFAULT_COALITIONS;
    lk_status status = lk_request_deal_id(request, &id, err);
    if (status == LK_OK) {
        status = lk_request_query_only(request, (const char *const[]){"coalitions", NULL}, err);
    }
    if (status == LK_OK) {
        status =
            lk_request_query_number(request, "coalitions", 0, LK_MAX_COALITIONS, &coalitions, err);
    }
    const bool usual = coalitions == LK_DEFAULT_COALITIONS;
    if (status == LK_OK && usual) {
        status = lk_store_revision(dealer->store, id.text, &revision, &text, err);
    }
    if (status == LK_OK && text.length == 0) {
        if (lk_request_move(request, usual ? LK_LANE_WRITE : LK_LANE_HEAVY)) {
            lk_buf_free(&text);
            return LK_OK;
        }
        status = compute(&text, dealer, id.text, (size_t)coalitions, err);
    } else if (status == LK_OK && lk_drills_vouch(&text) &&
               lk_request_move(request, LK_LANE_READ)) {
        lk_buf_free(&text);
        return LK_OK;
    }
    if (status == LK_OK && lk_drills_vouch(&text)) {
        status = lk_drills_recheck(&text, dealer, id.text, err);
    }
    if (status == LK_OK) {
        status = lk_reply_buffer(request, 200, "application/json", &text, err);
    }
    lk_buf_free(&text);
    return status;
}

static const lk_route rows[] = {
    {"GET", "/v1/deals/{id}/hierarchy", LK_FOR_AUDITOR, LK_LANE_NETWORK, 0, show_hierarchy},
};

const lk_route_group lk_routes_hierarchy = {.routes = rows, .count = LK_COUNT(rows)};
