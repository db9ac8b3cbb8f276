#include "server/dealer/ceremony/loaded.h"

#include <stdio.h>
#include <string.h>

#include "lib/advice.h"
#include "proto/text/timestamp.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/deals/record.h"
#include "server/storage/log.h"

lk_status lk_ceremony_id_find(lk_ceremony_id *id, const char *text, lk_error *err)
{
    return lk_ceremony_id_parse(id, text, err) == LK_OK
               ? LK_OK
               : LK_FAIL(err, LK_E_NOT_FOUND, "there is no such ceremony: %s", err->message);
}

static lk_status parse_terms(lk_terms *terms, const char *text, lk_error *err)
{
    json_auto_t *json = NULL;
    LK_TRY(lk_json_load(&json, text, strlen(text), err));
    return lk_terms_read(terms, json, err);
}

lk_status lk_stored_terms(lk_terms *terms, const lk_stored_ceremony *stored, lk_error *err)
{
    const lk_status status = parse_terms(terms, stored->terms, err);
    if (status != LK_OK && status != LK_E_MEMORY) {
        return LK_FAIL(err, LK_E_STORAGE,
                       "the stored record of ceremony %s is damaged; restore the database from a "
                       "backup",
                       stored->id);
    }
    return status;
}

typedef struct {
    lk_loaded_ceremony *ceremony;
    const char *id;
    lk_ceremony_depth depth;
} loading;

static lk_status load_both(lk_tx *tx, void *context, lk_error *err)
{
    static const unsigned with_depth[] = {[LK_CEREMONY_ALONE] = 0,
                                          [LK_CEREMONY_WITH_NAMES] = LK_WITH_ALL,
                                          [LK_CEREMONY_WITH_BOXES] = LK_WITH_SEALED};
    const loading *load = context;
    lk_loaded_ceremony *ceremony = load->ceremony;
    LK_TRY(lk_ceremonies_load(tx, &ceremony->stored, load->id, load->depth, err));
    const unsigned with = with_depth[load->depth];
    return lk_deals_load(tx, &ceremony->deal.stored, ceremony->stored.deal,
                         LK_WITH_MANIFEST | LK_WITH_HOLDERS | with, err);
}

lk_status lk_loaded_ceremony_load(lk_loaded_ceremony *ceremony, const lk_dealer *dealer,
                                  const char *id, lk_ceremony_depth depth, lk_error *err)
{
    lk_loaded_ceremony_free(ceremony);
    LK_TRY(lk_ceremony_id_find(&ceremony->id, id, err));
    id = ceremony->id.text;
    LK_TRY(lk_store_read(dealer->store, load_both, &(loading){ceremony, id, depth}, err));
    ceremony->fetched = true;
    LK_TRY(lk_loaded_deal_read(&ceremony->deal, dealer, err));
    return lk_stored_terms(&ceremony->terms, &ceremony->stored, err);
}

lk_status lk_loaded_ceremony_refresh(lk_tx *tx, lk_loaded_ceremony *ceremony,
                                     lk_ceremony_depth depth, lk_error *err)
{
    LK_TRY(lk_ceremonies_load(tx, &ceremony->stored, ceremony->id.text, depth, err));
    return strcmp(ceremony->stored.deal, ceremony->deal.stored.id) == 0
               ? LK_OK
               : LK_FAIL(err, LK_E_STORAGE, "the stored ceremony has changed its deal");
}

void lk_loaded_ceremony_free(lk_loaded_ceremony *ceremony)
{
    lk_stored_ceremony_free(&ceremony->stored);
    lk_terms_free(&ceremony->terms);
    lk_loaded_deal_free(&ceremony->deal);
    *ceremony = (lk_loaded_ceremony){0};
}

lk_ceremony_state lk_ceremony_state_now(const lk_stored_ceremony *stored)
{
    return stored->state == LK_CEREMONY_OPEN && lk_time_now() >= stored->deadline
               ? LK_CEREMONY_EXPIRED
               : stored->state;
}

lk_status lk_ceremony_ended(int64_t time, const char *ended, lk_error *err)
{
    return LK_FAIL(
        err, LK_E_CEREMONY_CLOSED,
        "the ceremony %s; nothing was kept. That was at %s, and the dealer's clock says "
        "%s. Ask the operator for a new invitation, and tell them if that clock is wrong",
        ended, lk_time_text(time).text, lk_time_text(lk_time_now()).text);
}

static lk_status check_not_held(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                lk_error *err)
{
    (void)tx;
    const char *const *product = context;
    if (ceremony->releases != 0 && ceremony->collected == 0 &&
        strcmp(ceremony->result_id, *product) == 0) {
        return LK_FAIL(err, LK_E_CEREMONY_WAITING,
                       "%s comes from ceremony %s, and takes part in nothing until its delay ends "
                       "at %s and it has been collected",
                       *product, ceremony->id, lk_time_text(ceremony->releases).text);
    }
    return LK_OK;
}

lk_status lk_product_check_released(lk_tx *tx, const char *deal, const char *product, lk_error *err)
{
    return deal[0] == '\0'
               ? LK_OK
               : lk_ceremonies_unclosed(tx, deal, check_not_held, (void *)&product, err);
}

lk_actor lk_holder_actor(const char *holder)
{
    lk_actor actor = {"invited:unknown"};
    if (holder[0] != '\0') {
        snprintf(actor.text, sizeof actor.text, LK_ACTOR_HOLDER "%s", holder);
    }
    return actor;
}

lk_status lk_holder_look_up(size_t *index, lk_public_key *possession, const lk_loaded_deal *deal,
                            const lk_name *holder, lk_error *err)
{
    *index = lk_access_find(&deal->roster, holder->text);
    if (*index == SIZE_MAX) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the dealer has no record of a holder named %s in this deal; its database "
                       "may be older than their appointment",
                       holder->text);
    }
    memcpy(possession->bytes, deal->stored.holders[*index].possession_key,
           sizeof possession->bytes);
    return LK_OK;
}

lk_holder_set lk_submitted_set(const lk_stored_ceremony *stored, const lk_access *roster)
{
    lk_holder_set present = {0};
    for (size_t i = 0; i < stored->submission_count; i++) {
        const size_t holder = lk_access_find(roster, stored->submissions[i].holder);
        if (holder != SIZE_MAX) {
            lk_bits_add(present.bits, holder);
        }
    }
    return present;
}

static void set_countdown(json_t **summary, const lk_stored_ceremony *stored)
{
    const bool vetoed = stored->state == LK_CEREMONY_VETOED;
    lk_json_set(summary, "releases_at", lk_time_or_null(stored->releases));
    lk_json_set(summary, "releases_in",
                lk_ceremony_is_waiting(stored) ? json_integer(stored->releases - stored->now)
                                               : json_null());
    lk_json_set(summary, "kept_until", lk_json_time(stored->deadline));
    lk_json_set(summary, "vetoed_by", vetoed ? lk_json_text(stored->vetoed_by) : json_null());
}

json_t *lk_ceremony_summary_json(const lk_stored_ceremony *stored, const lk_terms *terms)
{
    json_t *submitted = json_array();
    for (size_t i = 0; i < stored->submission_count; i++) {
        json_t *one = json_object();
        lk_json_set(&one, "holder", lk_json_text(stored->submissions[i].holder));
        lk_json_set(&one, "time", lk_json_time(stored->submissions[i].time));
        lk_json_append(&submitted, one);
    }
    const bool complete = stored->state == LK_CEREMONY_COMPLETE;
    const bool rotated =
        complete && terms->purpose == LK_PURPOSE_ROTATE && stored->result_id[0] != '\0';
    json_t *summary = json_object();
    if (json_object_update(summary, terms->json) != 0) {
        json_decref(summary);
        summary = NULL;
    }
    lk_json_set(&summary, "state",
                json_string(lk_ceremony_state_name(lk_ceremony_state_now(stored))));
    lk_json_set(&summary, "opened", lk_time_or_null(stored->opened));
    lk_json_set(&summary, "completed", lk_time_or_null(stored->completed));
    lk_json_set(&summary, "collected", lk_time_or_null(stored->collected));
    lk_json_set(&summary, "closed", lk_time_or_null(stored->closed));
    lk_json_set(&summary, "result_ready",
                json_boolean(complete && stored->closed == 0 && lk_time_now() < stored->deadline &&
                             !lk_ceremony_is_waiting(stored)));
    set_countdown(&summary, stored);
    lk_json_set(&summary, "new_deal", rotated ? lk_json_text(stored->result_id) : json_null());
    lk_json_set(&summary, "submitted", submitted);
    return summary;
}

json_t *lk_submitted_json(const lk_stored_ceremony *stored)
{
    json_t *names = json_array();
    for (size_t i = 0; i < stored->submission_count; i++) {
        lk_json_append(&names, lk_json_text(stored->submissions[i].holder));
    }
    return names;
}

static json_t *names_json(const lk_holder_set *holders, const lk_access *roster)
{
    json_t *names = json_array();
    for (size_t i = 0; i < roster->holder_count; i++) {
        if (lk_bits_has(holders->bits, i)) {
            lk_json_append(&names, lk_json_text(roster->holders[i].text));
        }
    }
    return names;
}

static json_t *advice_json(const lk_advice *advice, const lk_tally *tally, const lk_terms *terms,
                           const lk_access *roster)
{
    LK_AUTO(lk_buf) words = {0};
    if (tally->lacks_giver) {
        lk_buf_printf(&words, "The entries must come from %s, or from an appointee of theirs.%s",
                      terms->stands_for.text, tally->covered ? "" : " ");
    }
    if (!tally->covered) {
        lk_advice_write(&words, advice, roster);
    }
    return words.failed ? NULL : lk_json_text(lk_buf_text(&words));
}

/* Each holder is in one of these sets, or both present and revoked. */
typedef struct {
    lk_holder_set present;
    lk_holder_set absent;
    lk_holder_set revoked;
} attendance;

static attendance attendance_of(const lk_loaded_ceremony *ceremony)
{
    const lk_access *roster = &ceremony->deal.roster;
    attendance who = {.present = lk_submitted_set(&ceremony->stored, roster)};
    for (size_t i = 0; i < roster->holder_count; i++) {
        if (ceremony->deal.stored.holders[i].revoked != 0) {
            lk_bits_add(who.revoked.bits, i);
        } else if (!lk_bits_has(who.present.bits, i)) {
            lk_bits_add(who.absent.bits, i);
        }
    }
    return who;
}

json_t *lk_ceremony_status_json(const lk_loaded_ceremony *ceremony)
{
    const lk_stored_ceremony *stored = &ceremony->stored;
    const bool drill = ceremony->terms.purpose == LK_PURPOSE_DRILL;
    LK_AUTO(lk_access) goal = {0};
    if (lk_ceremony_goal(&goal, &ceremony->deal.roster, &ceremony->terms, NULL) != LK_OK) {
        return NULL;
    }
    lk_error fault;
    const lk_status checked = lk_drill_check_deal(&ceremony->deal, &fault);
    if (checked == LK_E_MEMORY) {
        return NULL;
    }
    const bool sound = checked == LK_OK;
    const bool in_vain = drill && !sound;
    const attendance who = attendance_of(ceremony);
    const lk_tally tally = lk_tally_of(&ceremony->deal, &goal, &ceremony->terms, &who.present);
    const bool enough = tally.enough || (stored->completed != 0 && !drill);
    const bool waiting = !enough && !in_vain && lk_ceremony_state_now(stored) == LK_CEREMONY_OPEN;
    lk_advice advice = waiting ? lk_advice_for(&goal, &tally.have, &who.present) : (lk_advice){0};
    json_t *words = waiting ? advice_json(&advice, &tally, &ceremony->terms, &goal) : json_null();
    if (waiting && tally.lacks_giver) {
        advice.completers = tally.covered ? tally.givers : (lk_holder_set){0};
        lk_bits_join(advice.helpers.bits, tally.givers.bits, LK_HOLDER_WORDS);
    }
    json_t *status = lk_ceremony_summary_json(stored, &ceremony->terms);
    lk_json_set(&status, "quorum", json_boolean(enough && !in_vain));
    lk_json_set(&status, "fault", sound ? json_null() : lk_json_text(fault.message));
    lk_json_set(&status, "completers", names_json(&advice.completers, &goal));
    lk_json_set(&status, "helpers", names_json(&advice.helpers, &goal));
    lk_json_set(&status, "absent", names_json(&who.absent, &goal));
    lk_json_set(&status, "revoked", names_json(&who.revoked, &goal));
    lk_json_set(&status, "advice", words);
    return status;
}
