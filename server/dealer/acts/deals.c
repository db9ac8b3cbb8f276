/* Listing deals, and showing one. */
#include <inttypes.h>
#include <string.h>

#include "lib/report.h"
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/deals/loaded.h"
#include "server/dealer/deals/record.h"

typedef struct {
    const lk_dealer *dealer;
    int64_t after;
    int64_t limit;
    json_t *deals;
    int64_t last; /* the position of the last deal listed */
    bool more;
} page;

/* Why the dealer could not recover a deal that verified thus, its state aside; or NULL. */
static const char *fault_of(const lk_loaded_deal *deal, lk_status verified)
{
    const lk_holder_set everybody = lk_everybody();
    if (verified != LK_OK) {
        return "damaged";
    }
    if (deal->stored.state == LK_DEAL_RETIRED) {
        return deal->stored.erased != 0 ? "erased" : NULL;
    }
    return lk_access_allows(&deal->roster, &everybody) ? NULL : "locked_out";
}

static void set_fault(json_t **summary, lk_deal_state state, const char *fault)
{
    lk_json_set(summary, "recoverable", json_boolean(fault == NULL && state != LK_DEAL_RETIRED));
    lk_json_set(summary, "fault", fault == NULL ? json_null() : json_string(fault));
}

/* `manifest` is NULL if the deal did not load. */
static void set_keys(json_t **summary, const lk_dealer *dealer, const lk_manifest *manifest)
{
    const bool old =
        manifest != NULL && lk_dealer_signer(dealer, &manifest->inviter) != dealer->signer;
    lk_json_set(summary, "signing_key",
                manifest == NULL ? json_null()
                                 : json_string(lk_paserk_of(&manifest->inviter).text));
    lk_json_set(summary, "old_key", json_boolean(old));
    lk_recoverers_set(summary, manifest == NULL ? &(lk_manifest){0} : manifest);
}

/* Drills vouch for nothing in a deal that the dealer cannot recover. */
static void set_drills(json_t **summary, const lk_loaded_deal *deal, const char *fault)
{
    const lk_stored_deal *stored = &deal->stored;
    const int64_t drilled =
        fault == NULL && stored->state != LK_DEAL_RETIRED ? lk_drilled_since(deal) : 0;
    const int64_t age = lk_time_now() - (drilled != 0 ? drilled : stored->created);
    lk_json_set(summary, "drilled", lk_time_or_null(drilled));
    lk_json_set(summary, "drill_overdue",
                json_boolean(stored->state == LK_DEAL_ACTIVE && stored->drill_every > 0 &&
                             age > (int64_t)stored->drill_every));
}

/* Each listed deal is checked as it is now: a remembered verdict could vouch for a lost secret. */
static lk_status add_checked(json_t **checked, lk_tx *tx, const lk_dealer *dealer, json_t *row,
                             lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    const char *id = json_string_value(json_object_get(row, "id"));
    const lk_status status = lk_loaded_deal_fetch(tx, &deal, dealer, id, LK_WITH_ALL, err);
    const lk_status verified = status == LK_OK ? lk_loaded_deal_verify(&deal, err) : status;
    if (verified == LK_E_MEMORY || verified == LK_E_UNAVAILABLE) {
        return verified;
    }
    json_incref(row);
    const char *fault = fault_of(&deal, verified);
    set_fault(&row, deal.stored.state, fault);
    set_drills(&row, &deal, fault);
    set_keys(&row, dealer, status == LK_OK ? &deal.manifest : NULL);
    lk_json_append(checked, row);
    return *checked == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status add_to_page(const lk_stored_deal *deal, void *context, lk_error *err)
{
    page *found = context;
    found->more = (int64_t)json_array_size(found->deals) == found->limit;
    if (!found->more) {
        found->last = deal->position;
        lk_json_append(&found->deals, lk_deal_summary_json(deal));
    }
    return found->deals == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status read_page(lk_tx *tx, void *context, lk_error *err)
{
    page *found = context;
    json_decref(found->deals);
    found->deals = json_array();
    found->more = false;
    LK_TRY(lk_deals_list(tx, found->after, found->limit + 1, add_to_page, found, err));
    json_auto_t *rows = found->deals;
    found->deals = json_array();
    for (size_t i = 0; i < json_array_size(rows); i++) {
        LK_TRY(add_checked(&found->deals, tx, found->dealer, json_array_get(rows, i), err));
    }
    return LK_OK;
}

static void page_free(page *found)
{
    json_decref(found->deals);
}

lk_status lk_view_deals(json_t **answer, const lk_dealer *dealer, int64_t after, int64_t limit,
                        lk_error *err)
{
    LK_AUTO(page) found = {.dealer = dealer, .after = after, .limit = limit};
    LK_TRY(lk_store_read(dealer->store, read_page, &found, err));
    *answer = json_pack("{s:O}", "deals", found.deals);
    lk_json_set(answer, "next", found.more ? json_sprintf("%" PRId64, found.last) : json_null());
    return LK_OK;
}

static json_t *describe(const lk_loaded_deal *deal)
{
    const lk_theta *theta = &deal->manifest.description.theta;
    json_t *holders = json_array();
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        json_t *holder = json_pack("{s:s}", "name", deal->stored.holders[i].name);
        lk_holder_status_set(&holder, &deal->stored.holders[i]);
        lk_public_key key;
        memcpy(key.bytes, deal->stored.holders[i].possession_key, sizeof key.bytes);
        lk_json_set(&holder, "possession_key", json_string(lk_paserk_of(&key).text));
        lk_json_append(&holders, holder);
    }
    LK_AUTO(lk_buf) printed = {0};
    lk_theta_print(&printed, theta);
    const lk_status verified = lk_loaded_deal_verify(deal, NULL);
    json_t *answer = verified == LK_E_MEMORY ? NULL : lk_deal_summary_json(&deal->stored);
    set_fault(&answer, deal->stored.state, fault_of(deal, verified));
    lk_json_set(&answer, "order", json_integer(theta->n));
    lk_json_set(&answer, "theta", printed.failed ? NULL : json_string(lk_buf_text(&printed)));
    lk_json_set(&answer, "kind", json_string(lk_theta_kind_name(lk_theta_kind_of(theta))));
    lk_json_set(&answer, "file",
                deal->manifest.file == NULL ? json_null() : json_string(deal->manifest.file));
    lk_json_set(&answer, "has_kit", json_boolean(lk_deal_has_kit(&deal->stored)));
    lk_json_set(&answer, "holders", holders);
    lk_json_set(&answer, "manifest", json_string(deal->stored.manifest));
    lk_json_set(&answer, "roster",
                deal->manifest.blind ? lk_json_text(deal->stored.roster) : json_null());
    return answer;
}

lk_status lk_view_deal(json_t **answer, const lk_dealer *dealer, const char *id, lk_error *err)
{
    lk_deal_id checked;
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_TRY(lk_deal_id_find(&checked, id, err));
    LK_TRY(lk_loaded_deal_load(&deal, dealer, checked.text, LK_WITH_ALL, err));
    *answer = describe(&deal);
    set_keys(answer, dealer, &deal.manifest);
    return LK_OK;
}
