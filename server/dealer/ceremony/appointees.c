#include "server/dealer/ceremony/appointees.h"

static lk_part_set appointed_parts(const lk_loaded_deal *deal)
{
    lk_part_set parts = {0};
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        const lk_stored_holder *holder = &deal->stored.holders[i];
        for (size_t j = 0; j < holder->part_count; j++) {
            lk_bits_add(parts.bits, holder->parts[j].part);
        }
    }
    return parts;
}

static bool make_quorum(const lk_loaded_deal *deal, lk_part_set some, const lk_part_set *more)
{
    lk_bits_join(some.bits, more->bits, LK_PART_WORDS);
    return lk_access_covered_slot(&deal->roster, &some) != SIZE_MAX;
}

static void add_entry(lk_appointments *earlier, const char *appointee, const char *stands_for,
                      const char *state)
{
    json_t *entry = json_pack("{s:s}", "state", state);
    lk_json_set(&entry, "appointee", lk_json_text(appointee));
    lk_json_set(&entry, "stands_for", lk_json_text(stands_for));
    lk_json_append(&earlier->list, entry);
}

static lk_status add_if_open(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)tx;
    lk_appointments *earlier = context;
    LK_AUTO(lk_terms) terms = {0};
    if (lk_ceremony_state_now(ceremony) != LK_CEREMONY_OPEN) {
        return LK_OK;
    }
    const lk_status status = lk_stored_terms(&terms, ceremony, err);
    if (status == LK_OK && terms.purpose == LK_PURPOSE_APPOINT) {
        lk_bits_join(earlier->parts.bits, terms.parts.bits, LK_PART_WORDS);
        add_entry(earlier, terms.appointee.text, terms.stands_for.text, "open");
        lk_json_append(&earlier->open, json_incref(terms.json));
    }
    return status == LK_E_STORAGE ? LK_OK : status; /* one with damaged terms takes no share */
}

lk_status lk_appointments_load(lk_tx *tx, lk_appointments *earlier, lk_error *err)
{
    const lk_stored_deal *stored = &earlier->deal->stored;
    lk_appointments_free(earlier);
    earlier->list = json_array();
    earlier->open = json_array();
    earlier->parts = appointed_parts(earlier->deal);
    for (size_t i = earlier->deal->manifest.description.access.holder_count;
         i < stored->holder_count; i++) {
        const lk_stored_holder *holder = &stored->holders[i];
        add_entry(earlier, holder->name, holder->stands_for,
                  holder->revoked != 0 ? "revoked" : "appointed");
    }
    LK_TRY(lk_ceremonies_unclosed(tx, stored->id, add_if_open, earlier, err));
    return earlier->list == NULL || earlier->open == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_appointments_free(lk_appointments *earlier)
{
    json_decref(earlier->list);
    json_decref(earlier->open);
    earlier->list = NULL;
    earlier->open = NULL;
}

bool lk_appointments_add_up(const lk_appointments *earlier, const lk_part_set *parts)
{
    return make_quorum(earlier->deal, earlier->parts, parts);
}

lk_status lk_appointment_check_sum(const lk_loaded_deal *deal, const lk_terms *terms, lk_error *err)
{
    /* Whoever covers the parts of a holder who is a quorum alone is one, and was told as much. */
    const bool alone = lk_access_covered_slot(&deal->roster, &terms->parts) != SIZE_MAX;
    if (terms->needs_quorum || alone || !make_quorum(deal, appointed_parts(deal), &terms->parts)) {
        return LK_OK;
    }
    return LK_FAIL(err, LK_E_CONFLICT,
                   "with a share for %s, appointed shares alone would now make a quorum. This "
                   "invitation does not say so, and nothing was kept. The operator must cancel it "
                   "and open another, which needs a quorum's consent",
                   terms->appointee.text);
}

typedef struct {
    const lk_access *roster;
    lk_holder_set reached;
} tracing;

static lk_status trace(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)tx;
    (void)err;
    tracing *work = context;
    const size_t appointee = lk_access_find(work->roster, ceremony->result_id);
    for (size_t i = 0; appointee != SIZE_MAX && i < ceremony->submission_count; i++) {
        const size_t giver = lk_access_find(work->roster, ceremony->submissions[i].holder);
        if (giver != SIZE_MAX && lk_bits_has(work->reached.bits, giver)) {
            lk_bits_add(work->reached.bits, appointee);
        }
    }
    return LK_OK;
}

lk_status lk_appointees_enabled(lk_tx *tx, lk_holder_set *enabled, const lk_loaded_deal *deal,
                                size_t holder, lk_error *err)
{
    tracing work = {.roster = &deal->roster};
    lk_bits_add(work.reached.bits, holder);
    LK_TRY(lk_ceremonies_appointing(tx, deal->stored.id, trace, &work, err));
    lk_bits_remove(work.reached.bits, holder);
    *enabled = work.reached;
    return LK_OK;
}
