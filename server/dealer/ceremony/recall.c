#include "server/dealer/ceremony/recall.h"

#include <string.h>

#include "server/dealer/ceremony/close.h"

/* Whether the deal recovers through the dealer without the share of `absent`. */
static lk_status recovers_without(bool *recovers, lk_tx *tx, const lk_dealer *dealer,
                                  const char *id, const char *absent, lk_error *err)
{
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_TRY(lk_deals_load(tx, &deal.stored, id, LK_WITH_MANIFEST | LK_WITH_HOLDERS | LK_WITH_SEALED,
                         err));
    const lk_status status = lk_loaded_deal_read(&deal, dealer, err);
    if (status == LK_E_STORAGE ||
        (status == LK_OK && lk_loaded_deal_check_sealed(&deal, NULL) != LK_OK)) {
        *recovers = false; /* a damaged deal must not keep a token from being revoked */
        return LK_OK;
    }
    LK_TRY(status);
    lk_holder_set present = lk_everybody();
    const size_t index = lk_access_find(&deal.roster, absent);
    if (index != SIZE_MAX) {
        lk_bits_remove(present.bits, index);
    }
    *recovers = lk_access_allows(&deal.roster, &present);
    return LK_OK;
}

/* Closing gives up shares that were never collected: an appointee's, or a pending deal's. */
static lk_status is_last_way_in(bool *last, lk_tx *tx, const lk_dealer *dealer,
                                const lk_stored_ceremony *ceremony, lk_purpose purpose,
                                lk_error *err)
{
    *last = false;
    if (ceremony->result_id[0] == '\0' || ceremony->collected != 0) {
        return LK_OK;
    }
    const bool appointed = purpose == LK_PURPOSE_APPOINT;
    const char *made = appointed ? ceremony->deal : ceremony->result_id;
    lk_deal_state state = LK_DEAL_RETIRED;
    LK_TRY(lk_deals_revision(tx, made, NULL, &state, err));
    bool with = false;
    bool without = false;
    LK_TRY(recovers_without(&with, tx, dealer, made, "", err));
    LK_TRY(recovers_without(&without, tx, dealer, ceremony->deal,
                            appointed ? ceremony->result_id : "", err));
    *last = state != LK_DEAL_RETIRED && with && !without;
    return LK_OK;
}

lk_status lk_appointment_check_spare(lk_tx *tx, const lk_dealer *dealer,
                                     const lk_stored_ceremony *ceremony, lk_error *err)
{
    bool last = false;
    LK_TRY(is_last_way_in(&last, tx, dealer, ceremony, LK_PURPOSE_APPOINT, err));
    if (last) {
        return LK_FAIL(err, LK_E_WOULD_LOCK_OUT,
                       "without the share of %s, which cancelling would erase, the holders cannot "
                       "recover the secret through the dealer. Collect it, or first revoke it with "
                       "--force",
                       ceremony->result_id);
    }
    return LK_OK;
}

static lk_status recall_one(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    lk_recall *recall = context;
    LK_AUTO(lk_terms) terms = {0};
    const lk_status status = lk_stored_terms(&terms, ceremony, err);
    if (status == LK_E_STORAGE) {
        return LK_OK; /* without its terms a ceremony takes no share and gives no result */
    }
    LK_TRY(status);
    if (ceremony->closed != 0 || strcmp(terms.opener, recall->opener) != 0 ||
        (recall->until != 0 && ceremony->opened > recall->until)) {
        return LK_OK;
    }
    bool last = false;
    LK_TRY(is_last_way_in(&last, tx, recall->dealer, ceremony, terms.purpose, err));
    lk_json_append(last ? &recall->kept : &recall->cancelled, json_string(ceremony->id));
    return last || recall->actor == NULL
               ? LK_OK
               : lk_ceremony_close(tx, ceremony, LK_CEREMONY_CANCELLED, recall->actor, err);
}

lk_status lk_ceremonies_recall(lk_tx *tx, lk_recall *recall, lk_error *err)
{
    lk_recall_free(recall);
    recall->cancelled = json_array();
    recall->kept = json_array();
    LK_TRY(lk_ceremonies_unclosed(tx, NULL, recall_one, recall, err));
    return recall->cancelled == NULL || recall->kept == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_recall_free(lk_recall *recall)
{
    json_decref(recall->cancelled);
    json_decref(recall->kept);
    recall->cancelled = NULL;
    recall->kept = NULL;
}
