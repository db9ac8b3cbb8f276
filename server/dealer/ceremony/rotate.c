#include "server/dealer/ceremony/rotate.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "core/policy/policy.h"
#include "host/rsa.h"
#include "lib/plan.h"
#include "proto/text/text.h"
#include "server/dealer/ceremony/close.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/deals/kit.h"
#include "server/dealer/deals/record.h"
#include "server/dealer/deals/verify.h"

typedef enum {
    UNCHANGED,
    RETURNING,
    LEAVING
} fate;

static fate fate_of(const lk_loaded_deal *deal, size_t holder, const lk_access *next)
{
    bool stays = false;
    for (size_t i = 0; i < next->holder_count && !stays; i++) {
        stays = lk_names_alike(&deal->roster.holders[holder], &next->holders[i]);
    }
    if (deal->stored.holders[holder].revoked != 0) {
        return stays ? RETURNING : UNCHANGED;
    }
    return stays ? UNCHANGED : LEAVING;
}

static json_t *names_with(fate wanted, const lk_loaded_deal *deal, const lk_access *next)
{
    json_t *names = json_array();
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (fate_of(deal, i, next) == wanted) {
            lk_json_append(&names, lk_json_text(deal->roster.holders[i].text));
        }
    }
    return names;
}

/* Where only some holders get encrypted shares, the terms name the others. */
static void add_unsealed(json_t **terms, const lk_recipients *recipients, const lk_access *next)
{
    json_t *names = json_array();
    for (size_t i = 0; recipients->count > 0 && i < next->holder_count; i++) {
        if (!lk_recipients_has(recipients, next->holders[i].text)) {
            lk_json_append(&names, lk_json_text(next->holders[i].text));
        }
    }
    if (names == NULL || json_array_size(names) > 0) {
        lk_json_set(terms, "unsealed", json_incref(names));
    }
    json_decref(names);
}

/* Keys are not carried over, so the terms name those who use one now and would get none. */
static void add_had_keys(json_t **terms, const lk_loaded_deal *deal,
                         const lk_recipients *recipients, const lk_access *next)
{
    json_auto_t *names = json_array();
    for (size_t i = 0; i < next->holder_count; i++) {
        for (size_t old = 0; old < deal->roster.holder_count; old++) {
            if (lk_bits_has(deal->stored.entries_keyed.bits, old) &&
                lk_names_alike(&deal->roster.holders[old], &next->holders[i]) &&
                !lk_recipients_has(recipients, next->holders[i].text)) {
                lk_json_append(&names, lk_json_text(next->holders[i].text));
            }
        }
    }
    if (names == NULL || json_array_size(names) > 0) {
        lk_json_set(terms, "had_keys", json_incref(names));
    }
}

static lk_status keep_policy(lk_deal_request *request, const lk_loaded_deal *deal, lk_error *err)
{
    if (deal->manifest.policy == NULL) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a layout is tied to its square, and a rotation draws a new one; say who "
                       "may recover with --policy");
    }
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        const lk_stored_holder *holder = &deal->stored.holders[i];
        const bool revoked = holder->revoked != 0;
        if (revoked == (i < deal->manifest.description.access.holder_count)) {
            return LK_FAIL(err, LK_E_USAGE,
                           "the old policy would %s %s, who %s. Give the new one with --policy; "
                           "the old one is: %s",
                           revoked ? "give a new share to" : "leave out", holder->name,
                           revoked ? "is revoked" : "was appointed later", deal->manifest.policy);
        }
    }
    return lk_text_keep(&request->policy, deal->manifest.policy) ? LK_OK : LK_NO_MEMORY(err);
}

static lk_status keep_times(lk_deal_request *request, const lk_manifest *old, const json_t *changes,
                            lk_error *err)
{
    request->delay = request->sets_delay ? request->delay : old->delay;
    request->drill_every = request->sets_drill_every ? request->drill_every : old->drill_every;
    if (request->delay > 0 && json_is_false(json_object_get(changes, "online_only"))) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a deal with a delay is online-only; to make the new one offline, set its "
                       "delay to 0 too");
    }
    request->online_only |= request->delay > 0;
    /* The database would hold those entries and the sealed secret unwrapped, throughout the wait.
     */
    if (old->delay > 0 && !request->online_only && request->cards &&
        request->recipients.count > 0) {
        return LK_FAIL(err, LK_E_USAGE,
                       "a deal with a delay cannot be rotated straight to an offline kit with "
                       "holders' keys. First rotate to a delay of 0, and then to offline");
    }
    return LK_OK;
}

static lk_status complete_request(lk_deal_request *request, const lk_loaded_deal *deal,
                                  const json_t *changes, lk_error *err)
{
    const lk_manifest *old = &deal->manifest;
    if (request->secret.length > 0 || request->generate > 0 || request->file != NULL ||
        request->layout.holder_count > 0) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a rotation keeps the secret and draws a new square, so it takes no secret, "
                       "generate, file or layout");
    }
    if (!json_is_boolean(json_object_get(changes, "online_only"))) {
        request->online_only = old->online_only;
    }
    if (!json_is_boolean(json_object_get(changes, "compact"))) {
        request->compact = old->description.access.committee_count > 0;
    }
    if (!json_is_boolean(json_object_get(changes, "cards"))) {
        request->cards = deal->stored.holders[0].has_entry;
    }
    LK_TRY(keep_times(request, old, changes, err));
    if (!lk_text_keep(&request->file, old->file) ||
        (request->label == NULL && !lk_text_keep(&request->label, old->label))) {
        return LK_NO_MEMORY(err);
    }
    return request->policy == NULL ? keep_policy(request, deal, err) : LK_OK;
}

lk_status lk_rotation_terms(json_t **terms, const lk_loaded_deal *deal, json_t *changes,
                            lk_error *err)
{
    if (deal->stored.state == LK_DEAL_PENDING) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "deal %s is not in force yet. Hold its drill first, or rotate deal %s again",
                       deal->stored.id, deal->manifest.replaces.text);
    }
    LK_AUTO(lk_deal_request) request = {0};
    LK_AUTO(lk_plan) trial = {0};
    json_t *relayed = NULL;
    LK_TRY(changes == NULL ? LK_OK : lk_relayed_request_read(&request, &relayed, changes, err));
    LK_TRY(complete_request(&request, deal, changes, err));
    LK_TRY(lk_plan_make(&trial, &request, err));
    json_t *rotation = lk_deal_request_json(&request);
    lk_json_set(&rotation, "policy", json_string(trial.policy));
    lk_json_set(terms, "rotation", rotation);
    lk_json_set(terms, "was_online_only", json_boolean(deal->manifest.online_only));
    lk_json_set(terms, "returning", names_with(RETURNING, deal, &trial.design.description.access));
    lk_json_set(terms, "leaving", names_with(LEAVING, deal, &trial.design.description.access));
    add_unsealed(terms, &request.recipients, &trial.design.description.access);
    add_had_keys(terms, deal, &request.recipients, &trial.design.description.access);
    if (relayed != NULL) {
        lk_json_set(terms, "relayed", json_incref(relayed));
    }
    return LK_OK;
}

lk_status lk_rotation_check(const lk_loaded_deal *deal, const lk_terms *terms, lk_error *err)
{
    const json_t *text = json_object_get(terms->rotation, "policy");
    LK_AUTO(lk_policy) policy = {0};
    LK_TRY(lk_policy_parse(&policy, json_string_value(text), json_string_length(text), err));
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        const char *name = deal->roster.holders[i].text;
        const fate next = fate_of(deal, i, &policy.access);
        if (next != UNCHANGED &&
            !lk_names_include(next == RETURNING ? terms->returning : terms->leaving, name)) {
            return LK_FAIL(err, LK_E_CONFLICT,
                           "%s was %s after this rotation was opened, and would get %s new "
                           "share. The operator must cancel it and open another",
                           name, next == RETURNING ? "revoked" : "appointed",
                           next == RETURNING ? "a" : "no");
        }
    }
    return LK_OK;
}

lk_status lk_rotation_make(lk_deal *made, lk_buf *result, const lk_dealer *dealer,
                           const lk_terms *terms, const lk_buf *secret, lk_error *err)
{
    LK_AUTO(lk_deal_request) request = {0};
    LK_TRY(lk_deal_request_from_json(&request, terms->rotation, err));
    lk_buf_add(&request.secret, secret->data, secret->length);
    LK_TRY(lk_buf_check(&request.secret, err));
    request.recipients.rsa = lk_rsa_oaep;
    LK_TRY(lk_deal_make(made, &request, dealer->signer, &terms->deal, err));
    json_auto_t *json =
        json_pack("{s:s, s:b}", "id", made->manifest.deal.text, "encrypted", made->encrypted);
    lk_json_set(&json, "shares", lk_deal_shares_json(made));
    if (made->kit.length > 0) {
        lk_json_set(&json, "kit", json_string(lk_buf_text(&made->kit)));
    }
    return lk_json_dump(result, json, JSON_COMPACT, err);
}

static lk_status supersede(lk_tx *tx, const char *old, const char *id, const char *actor,
                           lk_error *err)
{
    LK_AUTO(lk_stored_deal) earlier = {0};
    LK_TRY(lk_successor_load(tx, &earlier, old, err));
    return earlier.state == LK_DEAL_PENDING
               ? lk_deal_retire(tx, earlier.id, "superseded", id, actor, err)
               : LK_OK;
}

static lk_status log_rotation(lk_tx *tx, const lk_terms *terms, const char *id, const char *actor,
                              lk_error *err)
{
    return lk_log_act(tx, actor, "deal.rotated", terms->deal.text,
                      json_pack("{s:s, s:s}", "ceremony", terms->id.text, "new_deal", id), err);
}

lk_status lk_rotation_store(lk_tx *tx, const lk_dealer *dealer, const lk_deal *made,
                            const lk_terms *terms, lk_error *err)
{
    const char *id = made->manifest.deal.text;
    LK_TRY(supersede(tx, terms->deal.text, id, terms->opener, err));
    const lk_stored_deal about = {
        .state = LK_DEAL_PENDING, .creator = terms->opener, .replaces = terms->deal.text};
    const lk_delivery delivery = {json_object_get(terms->rotation, "recipients"), terms->relayed};
    LK_TRY(lk_deal_store(tx, dealer, made, &about, &delivery, err));
    return log_rotation(tx, terms, id, terms->opener, err);
}

typedef struct {
    const char *id;
    const char *actor;
    bool done;
} adoption;

static lk_status adopt_if_fit(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    adoption *work = context;
    if (work->done || ceremony->collected == 0) {
        return LK_OK;
    }
    LK_AUTO(lk_terms) terms = {0};
    const lk_status status = lk_stored_terms(&terms, ceremony, err);
    if (status != LK_OK || !terms.blind || terms.purpose != LK_PURPOSE_ROTATE) {
        return status == LK_E_STORAGE ? LK_OK : status;
    }
    work->done = true;
    ceremony->result_id = work->id;
    LK_TRY(lk_ceremonies_update(tx, ceremony, err));
    LK_TRY(supersede(tx, ceremony->deal, work->id, work->actor, err));
    return log_rotation(tx, &terms, work->id, work->actor, err);
}

/* Only while the result can be collected: a quorum's consent does not outlast its ceremony. */
lk_status lk_rotation_adopt(lk_tx *tx, const char *old, const char *id, const char *actor,
                            lk_error *err)
{
    lk_deal_state state = LK_DEAL_RETIRED;
    LK_TRY(lk_deals_revision(tx, old, NULL, &state, err));
    LK_TRY(lk_deal_in_force(old, state, err));
    adoption work = {id, actor, false};
    const lk_ceremony_filter filter = {.deal = old, .live = true};
    LK_TRY(lk_ceremonies_list(tx, &filter, adopt_if_fit, &work, err));
    return work.done ? LK_OK
                     : LK_FAIL(err, LK_E_CONFLICT,
                               "no blind rotation of deal %s has been collected, or it has since "
                               "ended, so no deal can replace it; open a rotation",
                               old);
}

lk_status lk_rotation_advance(lk_tx *tx, const lk_dealer *dealer, const lk_loaded_deal *deal,
                              size_t prover, const char *actor, lk_error *err)
{
    lk_holder_set proved = lk_proved_since(deal, 1);
    lk_bits_add(proved.bits, prover);
    if (deal->stored.state != LK_DEAL_PENDING || !lk_access_allows(&deal->roster, &proved)) {
        return LK_OK;
    }
    const char *id = deal->stored.id;
    const char *old = deal->manifest.replaces.text;
    /* Damage raises no revision, so the snapshot that was judged does not vouch for this one. */
    LK_TRY(lk_deal_verify(tx, dealer, id, err));
    LK_TRY(lk_deals_set_state(tx, id, LK_DEAL_ACTIVE, err));
    LK_TRY(lk_log_act(tx, actor, "deal.activated", id, json_pack("{s:s}", "replaces", old), err));
    return lk_deal_retire(tx, old, "rotated", id, actor, err);
}
