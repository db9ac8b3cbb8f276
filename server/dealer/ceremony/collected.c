#include "server/dealer/ceremony/collected.h"

#include "server/dealer/ceremony/loaded.h"
#include "server/dealer/deals/exposure.h"
#include "server/storage/custody.h"

typedef struct {
    lk_loaded_deal deal;
    lk_part_set parts; /* of the appointees whose shares were collected, revoked or not */
} appointees;

static lk_status add_appointee(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                               lk_error *err)
{
    (void)tx;
    (void)err;
    appointees *found = context;
    const size_t index = lk_access_find(&found->deal.roster, ceremony->result_id);
    if (ceremony->collected != 0 && index != SIZE_MAX) {
        const lk_stored_holder *holder = &found->deal.stored.holders[index];
        for (size_t i = 0; i < holder->part_count; i++) {
            lk_bits_add(found->parts.bits, holder->parts[i].part);
        }
    }
    return LK_OK;
}

static void appointees_free(appointees *found)
{
    lk_loaded_deal_free(&found->deal);
}

static lk_status mark_appointment(lk_tx *tx, const lk_dealer *dealer, const char *id, lk_error *err)
{
    LK_AUTO(appointees) found = {0};
    const lk_ceremony_state complete = LK_CEREMONY_COMPLETE;
    const lk_ceremony_filter filter = {.deal = id, .state = &complete};
    LK_TRY(lk_loaded_deal_fetch(tx, &found.deal, dealer, id, 0, err));
    LK_TRY(lk_ceremonies_list(tx, &filter, add_appointee, &found, err));
    const bool quorum = lk_access_covered_slot(&found.deal.roster, &found.parts) != SIZE_MAX;
    return lk_deals_mark(tx, id, quorum ? LK_EXPOSED_APPOINTEES : 0, err);
}

/* The shares stay outside whatever becomes of the new deal, so the old one is marked too. */
static lk_status mark_rotation(lk_tx *tx, const lk_dealer *dealer,
                               const lk_stored_ceremony *ceremony, const lk_terms *terms,
                               lk_error *err)
{
    LK_AUTO(lk_loaded_deal) next = {0};
    LK_TRY(lk_loaded_deal_fetch(tx, &next, dealer, ceremony->result_id, 0, err));
    const lk_delivery delivery = {json_object_get(terms->rotation, "recipients"), terms->relayed};
    const unsigned marks = lk_exposure_of_delivery(&next.manifest, &delivery) |
                           (next.manifest.online_only ? 0U : LK_EXPOSED_OFFLINE_ROTATION);
    return lk_deals_mark(tx, ceremony->deal, marks, err);
}

lk_status lk_collection_mark(lk_tx *tx, const lk_dealer *dealer, const lk_stored_ceremony *ceremony,
                             lk_error *err)
{
    if (ceremony->result_id[0] == '\0') {
        return lk_deals_mark(tx, ceremony->deal, LK_EXPOSED_RECOVERED, err);
    }
    LK_AUTO(lk_terms) terms = {0};
    LK_TRY(lk_stored_terms(&terms, ceremony, err));
    if (terms.purpose != LK_PURPOSE_ROTATE) {
        return mark_appointment(tx, dealer, ceremony->deal, err);
    }
    /* A blind rotation was marked as a recovery, before it had a new deal. */
    return terms.blind ? LK_OK : mark_rotation(tx, dealer, ceremony, &terms, err);
}

bool lk_recovers_at_collection(const lk_terms *terms)
{
    return terms->purpose == LK_PURPOSE_RECOVER
               ? terms->blind || terms->delay > 0
               : terms->blind && terms->purpose == LK_PURPOSE_ROTATE;
}

lk_status lk_recovery_log(lk_tx *tx, const lk_stored_ceremony *ceremony, const lk_terms *terms,
                          const char *actor, lk_error *err)
{
    json_t *details = json_pack("{s:s, s:s, s:[]}", "ceremony", ceremony->id, "recipient",
                                terms->recipient, "set_aside");
    lk_json_set(&details, "holders", lk_submitted_json(ceremony));
    return lk_log_act(tx, actor, "deal.recovered", ceremony->deal, details, err);
}
