/* Opening a ceremony. The answer holds the only copy of the invitation. */
#include "proto/ceremony/consent.h"
#include "proto/ceremony/invitation.h"
#include "proto/text/timestamp.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/appoint.h"
#include "server/dealer/ceremony/drills.h"
#include "server/dealer/ceremony/rotate.h"
#include "server/dealer/deals/record.h"

typedef struct {
    lk_purpose purpose;
    const char *reason;
    const char *recipient;
    int64_t deadline;
    const char *appointee;
    const char *stands_for;
    json_t *rotation;
    bool cards;
    bool blind;
} wish;

typedef struct {
    lk_loaded_ceremony ceremony;
    lk_appointments earlier;
    lk_buf terms_text;
    lk_stored_deal successor; /* a pending one, if any */
} opening;

static void opening_free(opening *work)
{
    lk_loaded_ceremony_free(&work->ceremony);
    lk_appointments_free(&work->earlier);
    lk_stored_deal_free(&work->successor);
    lk_buf_free(&work->terms_text);
}

static lk_status check_wish(const wish *asked, lk_error *err)
{
    const bool appointing = asked->purpose == LK_PURPOSE_APPOINT;
    if ((asked->recipient == NULL) != (asked->purpose == LK_PURPOSE_DRILL)) {
        return LK_FAIL(err, LK_E_INPUT,
                       "a drill takes no \"recipient\", and every other ceremony needs one");
    }
    if ((asked->appointee != NULL) != appointing || (asked->stands_for != NULL) != appointing) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the purpose \"appoint\", \"appointee\" and \"stands_for\" go together");
    }
    if (asked->rotation != NULL && asked->purpose != LK_PURPOSE_ROTATE) {
        return LK_FAIL(err, LK_E_INPUT, "\"rotation\" needs the purpose \"rotate\"");
    }
    return LK_OK;
}

static lk_status settle_blindness(wish *asked, const lk_call *call, const lk_manifest *manifest,
                                  lk_error *err)
{
    if (asked->purpose == LK_PURPOSE_DRILL) {
        asked->blind = false;
        return LK_OK;
    }
    if (manifest->blind && !asked->blind) {
        return LK_FAIL(err, LK_E_INPUT, "a blind deal has only blind ceremonies");
    }
    if (!asked->blind || asked->purpose != LK_PURPOSE_APPOINT) {
        return LK_OK;
    }
    if (!manifest->blind) {
        return LK_FAIL(err, LK_E_INPUT,
                       "only a blind deal has blind appointments. Appoint without \"blind\", or "
                       "make the deal blind by a blind rotation");
    }
    asked->cards = false;
    return json_is_true(json_object_get(call->arguments, "cards"))
               ? LK_FAIL(err, LK_E_INPUT, "the appointee of a blind deal gets a file, not a card")
               : LK_OK;
}

/* A reply that is found bad after the delay must leave time for another. */
static int64_t usual_lifetime(const wish *asked, const lk_manifest *manifest)
{
    const int64_t wanted = LK_DEFAULT_LIFETIME + (asked->blind ? (int64_t)manifest->delay : 0);
    return wanted < LK_LONGEST_LIFETIME ? wanted : LK_LONGEST_LIFETIME;
}

static lk_status read_wish(wish *asked, const lk_call *call, const lk_manifest *manifest,
                           int64_t now, lk_error *err)
{
    const char *purpose = "recover";
    size_t lifetime = 0;
    asked->deadline = INT64_MIN;
    asked->blind = manifest->blind;
    const lk_field fields[] = {
        {"purpose", .text = &purpose, .optional = true},
        {"reason", .text = &asked->reason, .max = LK_MAX_REASON, .optional = true},
        {"recipient", .text = &asked->recipient, .optional = true},
        {"deadline", .time = &asked->deadline, .optional = true},
        {"lifetime", .number = &lifetime, .min = 1, .max = LK_LONGEST_LIFETIME, .optional = true},
        {"appointee", .text = &asked->appointee, .optional = true},
        {"stands_for", .text = &asked->stands_for, .optional = true},
        {"cards", .flag = &asked->cards, .optional = true},
        {"blind", .flag = &asked->blind, .optional = true},
        {"rotation", .object = &asked->rotation, .optional = true},
    };
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    LK_TRY(lk_purpose_parse(&asked->purpose, purpose, err));
    if (asked->purpose != LK_PURPOSE_APPOINT &&
        json_is_true(json_object_get(call->arguments, "cards"))) {
        return LK_FAIL(
            err, LK_E_INPUT,
            "\"cards\" needs the purpose \"appoint\"; a rotation has it in \"rotation\"");
    }
    LK_TRY(settle_blindness(asked, call, manifest, err));
    if (asked->deadline == INT64_MIN) {
        asked->deadline =
            now + (lifetime > 0 ? (int64_t)lifetime : usual_lifetime(asked, manifest));
    } else if (lifetime > 0) {
        return LK_FAIL(err, LK_E_INPUT, "give \"deadline\" or \"lifetime\", not both");
    }
    if (asked->deadline <= now || asked->deadline > now + LK_LONGEST_LIFETIME) {
        return LK_FAIL(err, LK_E_INPUT,
                       "the deadline must lie within 90 days from now, which is %s by the dealer's "
                       "clock",
                       lk_time_text(now).text);
    }
    return check_wish(asked, err);
}

static lk_status add_purpose_terms(json_t **terms, const opening *work, const wish *asked,
                                   lk_error *err)
{
    const lk_loaded_deal *deal = &work->ceremony.deal;
    if (asked->purpose == LK_PURPOSE_DRILL) {
        const bool pending = deal->stored.state == LK_DEAL_PENDING;
        lk_json_set(terms, "retires",
                    pending ? json_string(deal->manifest.replaces.text) : json_null());
        return LK_OK;
    }
    if (asked->blind) {
        lk_json_set(terms, "blind", json_true());
    }
    if (deal->manifest.delay > 0) {
        lk_json_set(terms, "delay", json_integer((json_int_t)deal->manifest.delay));
    }
    lk_json_set(terms, "earlier", json_incref(work->earlier.list));
    if (asked->purpose == LK_PURPOSE_APPOINT) {
        if (asked->cards) {
            lk_json_set(terms, "cards", json_true());
        }
        return lk_appointment_terms(terms, &work->earlier, asked->appointee, asked->stands_for,
                                    err);
    }
    return asked->purpose == LK_PURPOSE_ROTATE
               ? lk_rotation_terms(terms, deal, asked->rotation, err)
               : LK_OK;
}

static lk_status draft_terms(opening *work, const wish *asked, const char *opener, lk_error *err)
{
    LK_AUTO(lk_buf) recipient = {0};
    if (asked->recipient != NULL) {
        LK_TRY(lk_native_key_spell(&recipient, asked->recipient, err));
    }
    const lk_ceremony_id id = lk_ceremony_id_draw(&work->ceremony.deal.manifest.deal, asked->blind);
    const bool has_reason = asked->reason != NULL && asked->reason[0] != '\0';
    json_auto_t *terms =
        json_pack("{s:s, s:s, s:s, s:s, s:s?, s:s?}", "id", id.text, "deal",
                  work->ceremony.deal.stored.id, "purpose", lk_purpose_name(asked->purpose),
                  "opener", opener, "reason", has_reason ? asked->reason : NULL, "recipient",
                  asked->recipient != NULL ? lk_buf_text(&recipient) : NULL);
    lk_json_set(&terms, "deadline", lk_json_time(asked->deadline));
    LK_TRY(add_purpose_terms(&terms, work, asked, err));
    return terms == NULL ? LK_NO_MEMORY(err) : lk_terms_read(&work->ceremony.terms, terms, err);
}

/* Nobody should be asked for their share in vain. */
static lk_status check_possible(const lk_loaded_ceremony *ceremony, lk_error *err)
{
    const lk_terms *terms = &ceremony->terms;
    const bool appointing = terms->purpose == LK_PURPOSE_APPOINT;
    LK_AUTO(lk_access) goal = {0};
    LK_TRY(lk_ceremony_goal(&goal, &ceremony->deal.roster, terms, err));
    const lk_holder_set everybody = lk_everybody();
    if (lk_tally_of(&ceremony->deal, &goal, terms, &everybody).lacks_giver) {
        return LK_FAIL(
            err, LK_E_NOT_ENOUGH,
            "in a blind deal only %s or an appointee of theirs can derive the new share, "
            "and none is in force; rotate the deal instead",
            terms->stands_for.text);
    }
    if (terms->purpose != LK_PURPOSE_DRILL && !lk_access_allows(&goal, &everybody)) {
        const lk_part_set left = lk_access_parts_of(&goal, &everybody);
        const bool covered = lk_bits_within(terms->parts.bits, left.bits, LK_PART_WORDS);
        const bool rotatable =
            terms->rebuilds && lk_access_allows(&ceremony->deal.roster, &everybody);
        return LK_FAIL(err, LK_E_NOT_ENOUGH, "the shares that are not revoked %s",
                       rotatable ? "cannot rebuild that holder's share; rotate the deal instead"
                       : covered || terms->rebuilds ? "make no quorum"
                                                    : "do not cover that holder's parts");
    }
    return appointing ? lk_appointment_check(&ceremony->deal, terms, err) : LK_OK;
}

static lk_status invite(opening *work, const lk_dealer *dealer, lk_buf *file, lk_error *err)
{
    lk_stored_ceremony *stored = &work->ceremony.stored;
    const lk_terms *terms = &work->ceremony.terms;
    char pin[LK_PIN_TEXT];
    lk_dealer_tls_pin(dealer, pin);
    LK_AUTO(lk_buf) token = {0};
    const lk_inviter inviter = {dealer->url, pin,
                                lk_dealer_signer(dealer, &work->ceremony.deal.manifest.inviter),
                                dealer->server_key};
    LK_TRY(lk_invitation_issue(&token, terms, &inviter, err));
    LK_TRY(lk_json_dump(&work->terms_text, terms->json, JSON_COMPACT, err));
    stored->id = terms->id.text;
    stored->deal = terms->deal.text;
    stored->deadline = terms->deadline;
    stored->terms = lk_buf_text(&work->terms_text);
    stored->invitation = lk_digest_of(token.data, token.length);
    lk_invitation_file_write(file, terms, &token);
    return lk_buf_check(file, err);
}

static lk_status commit_opening(lk_tx *tx, void *context, lk_error *err)
{
    opening *work = context;
    const lk_terms *terms = &work->ceremony.terms;
    lk_deal_state state = LK_DEAL_RETIRED;
    LK_TRY(lk_deals_revision(tx, terms->deal.text, NULL, &state, err));
    LK_TRY(lk_deal_in_force(terms->deal.text, state, err));
    LK_TRY(lk_product_check_released(tx, work->ceremony.deal.manifest.replaces.text,
                                     terms->deal.text, err));
    LK_TRY(lk_ceremonies_add(tx, &work->ceremony.stored, err));
    LK_TRY(lk_successor_load(tx, &work->successor, terms->deal.text, err));
    return lk_log_act(tx, terms->opener, "ceremony.opened", terms->deal.text,
                      json_pack("{s:s, s:O}", "ceremony", terms->id.text, "terms", terms->json),
                      err);
}

static json_t *warnings_json(const opening *work)
{
    const lk_purpose purpose = work->ceremony.terms.purpose;
    json_t *warnings = json_array();
    if (work->successor.id != NULL &&
        (purpose == LK_PURPOSE_APPOINT || purpose == LK_PURPOSE_ROTATE)) {
        lk_json_append(&warnings, json_sprintf("deal %s is waiting to replace this one; %s",
                                               work->successor.id,
                                               purpose == LK_PURPOSE_ROTATE
                                                   ? "completing this rotation retires it"
                                                   : "the appointee gets no share of it"));
    }
    const lk_manifest *manifest = &work->ceremony.deal.manifest;
    if (manifest->blind && purpose != LK_PURPOSE_DRILL &&
        lk_manifest_recoverer(manifest, work->ceremony.terms.recipient) == NULL) {
        lk_json_append(&warnings, json_string("the recipient is none of the deal's recoverers, so "
                                              "holders must get that key from its owner and give "
                                              "it to `latinkey submit --recipient`"));
    }
    LK_AUTO(lk_buf) told = {0};
    lk_terms_warning(&told, &work->ceremony.terms);
    if (told.length > 0 || told.failed) {
        lk_json_append(&warnings, told.failed ? NULL
                                              : json_sprintf("the invitation tells the holders: %s",
                                                             lk_buf_text(&told)));
    }
    lk_error fault;
    const lk_status checked = lk_drill_check_deal(&work->ceremony.deal, &fault);
    if (checked != LK_OK) {
        lk_json_append(&warnings, checked == LK_E_MEMORY ? NULL : lk_json_text(fault.message));
    }
    return warnings;
}

static lk_status load_earlier(lk_tx *tx, void *context, lk_error *err)
{
    return lk_appointments_load(tx, context, err);
}

static lk_status attempt(opening *work, lk_call *call, lk_error *err)
{
    const lk_dealer *dealer = call->dealer;
    lk_loaded_ceremony *ceremony = &work->ceremony;
    lk_deal_id id;
    wish asked = {0};
    LK_TRY(lk_deal_id_find(&id, call->id, err));
    LK_TRY(lk_loaded_deal_load(&ceremony->deal, dealer, id.text, LK_WITH_ALL, err));
    asked.cards = ceremony->deal.stored.holders[0].has_entry;
    LK_TRY(read_wish(&asked, call, &ceremony->deal.manifest, ceremony->stored.opened, err));
    call->postponed = asked.purpose == LK_PURPOSE_ROTATE && !call->may_rotate;
    if (call->postponed) {
        return LK_OK;
    }
    LK_AUTO(lk_buf) file = {0};
    LK_TRY(lk_deal_in_force(ceremony->deal.stored.id, ceremony->deal.stored.state, err));
    work->earlier.deal = &ceremony->deal;
    LK_TRY(lk_store_read(dealer->store, load_earlier, &work->earlier, err));
    LK_TRY(draft_terms(work, &asked, call->actor, err));
    LK_TRY(check_possible(ceremony, err));
    LK_TRY(invite(work, dealer, &file, err));
    LK_TRY(lk_store_write(dealer->store, commit_opening, work, err));
    json_t *answer = lk_ceremony_status_json(ceremony);
    lk_json_set(&answer, "invitation", json_string(lk_buf_text(&file)));
    lk_json_set(&answer, "warnings", warnings_json(work));
    return lk_call_answer(call, answer, err);
}

lk_status lk_act_open_ceremony(lk_call *call, lk_error *err)
{
    LK_AUTO(opening) work = {
        .ceremony.stored = {.state = LK_CEREMONY_OPEN, .opened = lk_time_now()}};
    const lk_status status = attempt(&work, call, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "ceremony.refused", work.ceremony.deal.stored.id,
                              json_pack("{s:s}", "act", "open"), status, err);
    }
    return LK_OK;
}
