#include "server/dealer/ceremony/appoint.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "lib/deliver.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/revoke.h"
#include "server/dealer/deals/kit.h"

/* The offset at which a holder got a part, revoked or not. */
static bool issued_offset(uint32_t *offset, const lk_loaded_deal *deal, size_t holder, size_t part)
{
    const lk_description *description = &deal->manifest.description;
    if (holder < description->access.holder_count) {
        const bool holds = lk_bits_has(description->access.parts[part].bits, holder);
        *offset = holds ? lk_description_offset(description, part, holder) : 0;
        return holds;
    }
    const lk_stored_holder *appointee = &deal->stored.holders[holder];
    for (size_t i = 0; i < appointee->part_count; i++) {
        if (appointee->parts[i].part == part) {
            *offset = appointee->parts[i].offset;
            return true;
        }
    }
    return false;
}

/* In a blind appointment the holder derives the entries, so its terms fix the offsets. */
static bool promised_offset(uint32_t *offset, const json_t *terms, size_t part)
{
    const json_t *parts = json_object_get(terms, "parts");
    const json_t *offsets = json_object_get(terms, "offsets");
    for (size_t i = 0; i < json_array_size(offsets); i++) {
        if (json_integer_value(json_array_get(parts, i)) == (json_int_t)part + 1) {
            *offset = (uint32_t)json_integer_value(json_array_get(offsets, i));
            return true;
        }
    }
    return false;
}

/* The first from `offset` on that nobody has had. It may be past the orbit's end. */
static uint32_t unissued_offset(const lk_loaded_deal *deal, size_t part, uint32_t offset)
{
    uint64_t taken[LK_WORDS(LK_MAX_ROSTER)] = {0};
    for (size_t holder = 0; holder < deal->roster.holder_count; holder++) {
        uint32_t issued = 0;
        if (issued_offset(&issued, deal, holder, part) && issued < LK_MAX_ROSTER) {
            lk_bits_add(taken, issued);
        }
    }
    while (offset < LK_MAX_ROSTER && lk_bits_has(taken, offset)) {
        offset++;
    }
    return offset;
}

static bool is_promised(const json_t *open, size_t part, uint32_t offset)
{
    for (size_t i = 0; i < json_array_size(open); i++) {
        uint32_t promised = 0;
        if (promised_offset(&promised, json_array_get(open, i), part) && promised == offset) {
            return true;
        }
    }
    return false;
}

/* If open appointments have all the rest, this one competes with them for the first. */
static uint32_t offset_to_promise(const lk_appointments *earlier, size_t part)
{
    const lk_loaded_deal *deal = earlier->deal;
    const uint32_t first = unissued_offset(deal, part, 0);
    uint32_t offset = first;
    while (is_promised(earlier->open, part, offset)) {
        offset = unissued_offset(deal, part, offset + 1);
    }
    const bool fits = offset < LK_MAX_ROSTER &&
                      offset < lk_part_capacity(&deal->manifest.description.shapes[part]);
    return fits ? offset : first;
}

lk_status lk_appointment_terms(json_t **terms, const lk_appointments *earlier,
                               const char *appointee, const char *stands_for, lk_error *err)
{
    const lk_loaded_deal *deal = earlier->deal;
    lk_name name;
    size_t holder = 0;
    LK_TRY(lk_name_parse(&name, appointee, strlen(appointee), err));
    LK_TRY(lk_roster_find(&holder, &deal->roster, stands_for, err));
    json_t *numbers = json_array();
    json_auto_t *offsets = json_array();
    lk_part_set parts = {0};
    for (size_t part = 0; part < deal->roster.part_count; part++) {
        uint32_t offset = 0;
        if (issued_offset(&offset, deal, holder, part)) {
            lk_json_append(&numbers, json_integer((json_int_t)part + 1));
            lk_json_append(&offsets, json_integer(offset_to_promise(earlier, part)));
            lk_bits_add(parts.bits, part);
        }
    }
    lk_json_set(terms, "appointee", json_string(name.text));
    lk_json_set(terms, "stands_for", json_string(deal->roster.holders[holder].text));
    lk_json_set(terms, "parts", numbers);
    lk_json_set(terms, "needs_quorum", json_boolean(lk_appointments_add_up(earlier, &parts)));
    if (deal->manifest.blind) {
        lk_json_set(terms, "offsets", json_incref(offsets));
    } else if (lk_committees_give(&deal->roster, &parts)) {
        lk_json_set(terms, "rebuilds", json_true());
    }
    return LK_OK;
}

lk_status lk_appointment_check(const lk_loaded_deal *deal, const lk_terms *terms, lk_error *err)
{
    const lk_access *roster = &deal->roster;
    for (size_t i = 0; i < roster->holder_count; i++) {
        if (lk_names_alike(&roster->holders[i], &terms->appointee)) {
            return LK_FAIL(err, LK_E_POLICY,
                           "the deal already has a holder named %s, and a name is never used "
                           "again; choose another, such as %s-2",
                           roster->holders[i].text, terms->appointee.text);
        }
    }
    if (roster->holder_count == LK_MAX_ROSTER) {
        return LK_FAIL(err, LK_E_LIMIT,
                       "the deal has the most holders and substitutes that it can, %d; rotate it",
                       LK_MAX_ROSTER);
    }
    for (size_t part = 0; part < roster->part_count; part++) {
        if (lk_bits_has(terms->parts.bits, part) &&
            unissued_offset(deal, part, 0) >=
                lk_part_capacity(&deal->manifest.description.shapes[part])) {
            return LK_FAIL(err, LK_E_ORBIT_USED_UP,
                           "an orbit that %s holds is used up: every entry of it has been issued. "
                           "A rotation makes room: `latinkey ceremony open %s --rotate`",
                           terms->stands_for.text, deal->stored.id);
        }
        uint32_t offset = 0;
        if (promised_offset(&offset, terms->json, part) &&
            unissued_offset(deal, part, offset) != offset) {
            return LK_FAIL(err, LK_E_CONFLICT,
                           "another appointee has since got an entry that these terms give to %s. "
                           "The operator must cancel this appointment and open another",
                           terms->appointee.text);
        }
    }
    return LK_OK;
}

static lk_status derive_holdings(lk_holdings *holdings, lk_appointment *made,
                                 const lk_loaded_deal *deal, const lk_terms *terms,
                                 const lk_holding *const *by_part, lk_error *err)
{
    const lk_manifest *manifest = &deal->manifest;
    const lk_sealed_deal sealed = {&manifest->description, manifest->id, manifest->wraps, NULL, 0};
    LK_AUTO(lk_holdings) models = {0};
    LK_TRY(lk_holdings_rebuild(&models, &sealed, by_part, &terms->parts, err));
    const size_t count = models.count;
    holdings->items = lk_alloc_locked(count, sizeof *holdings->items);
    made->parts = lk_alloc(count, sizeof *made->parts);
    if (holdings->items == NULL || made->parts == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < count; i++) {
        const size_t part = models.items[i].part;
        const uint32_t offset = unissued_offset(deal, part, 0);
        made->parts[made->part_count++] = (lk_issued_part){(uint32_t)part, offset};
        LK_TRY(lk_holding_substitute(&holdings->items[holdings->count++], &models.items[i],
                                     &manifest->description, offset, err));
    }
    return LK_OK;
}

typedef struct {
    const lk_loaded_deal *deal;
    const lk_buf *entry;
    lk_buf *kit;
} composing;

static lk_status compose(lk_tx *tx, void *context, lk_error *err)
{
    const composing *work = context;
    lk_buf_truncate(work->kit, 0);
    return lk_kit_compose(tx, work->kit, work->deal, work->entry, err);
}

/* Turns the share's text into a card's file, followed by the kit. */
static lk_status make_card(lk_issued_share *share, const lk_dealer *dealer,
                           const lk_loaded_deal *deal, lk_error *err)
{
    LK_AUTO(lk_buf) kit = {0};
    LK_TRY(lk_share_to_kit(share, &deal->manifest, NULL, err));
    LK_TRY(lk_store_read(dealer->store, compose, &(composing){deal, &share->entry, &kit}, err));
    LK_TRY(lk_kit_check(&kit, share, 1, err));
    lk_buf_add_byte(&share->text, '\n');
    lk_buf_add(&share->text, kit.data, kit.length);
    return lk_buf_check(&share->text, err);
}

lk_status lk_appointment_make(lk_appointment *made, const lk_dealer *dealer,
                              const lk_loaded_deal *deal, const lk_terms *terms,
                              const lk_holdings *const *given, size_t count, lk_error *err)
{
    LK_AUTO_FREE const lk_holding **by_part = NULL;
    LK_TRY(LK_NEW(by_part, deal->roster.part_count, err));
    for (size_t i = 0; i < count; i++) {
        for (size_t j = 0; j < given[i]->count; j++) {
            by_part[given[i]->items[j].part] = &given[i]->items[j];
        }
    }
    LK_AUTO(lk_holdings) holdings = {0};
    LK_AUTO(lk_share_form) form = {0};
    LK_TRY(derive_holdings(&holdings, made, deal, terms, by_part, err));
    LK_TRY(lk_share_form_init(&form, &deal->manifest, &deal->sealed, err));
    LK_TRY(lk_share_issue(&made->share, &form, &terms->appointee, &terms->stands_for, &holdings,
                          lk_dealer_signer(dealer, &deal->manifest.inviter), err));
    return terms->cards ? make_card(&made->share, dealer, deal, err) : LK_OK;
}

lk_status lk_appointment_endorse(lk_appointment *made, const lk_dealer *dealer,
                                 const lk_loaded_deal *deal, const lk_terms *terms,
                                 const lk_appointee_claims *claims, lk_error *err)
{
    LK_TRY(LK_NEW(made->parts, deal->roster.part_count, err));
    for (size_t part = 0; part < deal->roster.part_count; part++) {
        uint32_t offset = 0;
        if (promised_offset(&offset, terms->json, part)) {
            made->parts[made->part_count++] = (lk_issued_part){(uint32_t)part, offset};
        }
    }
    made->share.possession = claims->possession;
    return lk_appointee_endorse(&made->endorsement, &deal->manifest, &terms->appointee,
                                &terms->stands_for, &claims->entries,
                                lk_dealer_signer(dealer, &deal->manifest.inviter), err);
}

lk_status lk_appointment_store(lk_tx *tx, const lk_appointment *made, const lk_terms *terms,
                               lk_error *err)
{
    lk_stored_holder holder = {.name = terms->appointee.text,
                               .entry = &made->share.entry,
                               .appointed = lk_time_now(),
                               .stands_for = terms->stands_for.text,
                               .part_count = made->part_count,
                               .parts = made->parts};
    memcpy(holder.possession_key, made->share.possession.bytes, LK_POSSESSION_KEY_BYTES);
    LK_TRY(lk_holders_add(tx, terms->deal.text, &holder, err));
    json_t *details =
        json_pack("{s:s, s:s, s:s, s:b}", "ceremony", terms->id.text, "holder", holder.name,
                  "stands_for", holder.stands_for, "needed_quorum", terms->needs_quorum);
    lk_json_set(&details, "possession_key",
                json_string(lk_paserk_of(&made->share.possession).text));
    lk_entry_record(&details, holder.name, holder.entry);
    return lk_log_act(tx, terms->opener, "holder.appointed", terms->deal.text, details, err);
}

void lk_appointment_free(lk_appointment *made)
{
    lk_issued_share_free(&made->share);
    lk_free(made->parts);
    *made = (lk_appointment){0};
}
