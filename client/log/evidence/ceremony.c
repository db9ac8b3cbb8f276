#include "client/log/evidence/ceremony.h"

#include <inttypes.h>
#include <string.h>

#include "host/cli/output.h"
#include "lib/goal.h"
#include "proto/ceremony/approval.h"
#include "proto/ceremony/veto.h"
#include "proto/share/structure.h"

#define HOLDER_ACTOR "holder:"

enum {
    CLOCK_SLACK = 60 /* seconds by which the clocks of two replicas may differ */
};

static bool is_blind(const lk_proved_ceremony *ceremony)
{
    return ceremony->terms.blind || ceremony->deal->manifest.blind;
}

static lk_status open_terms(lk_proved_ceremony *ceremony, const json_t *details, lk_moment now,
                            lk_error *err)
{
    const lk_proved_deal *deal = ceremony->deal;
    LK_AUTO(lk_terms) terms = {0};
    const lk_status status = lk_terms_read(&terms, json_object_get(details, "terms"), err);
    if (status == LK_E_MEMORY) {
        return status;
    }
    if (status != LK_OK || ceremony->opened || strcmp(terms.id.text, ceremony->id.text) != 0 ||
        strcmp(terms.deal.text, deal->id.text) != 0) {
        lk_finding_fault(&ceremony->finding, LK_FLAW_WRONG_TERMS, now.sequence,
                         "it was opened twice, or with terms that are malformed or not its own");
        return LK_OK;
    }
    const lk_part_set parts =
        lk_proved_deal_parts(deal, lk_access_find(&deal->roster, terms.stands_for.text));
    if ((deal->manifest.blind && !terms.blind) || terms.delay != deal->manifest.delay ||
        memcmp(&parts, &terms.parts, sizeof parts) != 0) {
        lk_finding_fault(&ceremony->finding, LK_FLAW_WRONG_TERMS, now.sequence,
                         "its terms differ from the manifest in blindness, delay or parts");
    }
    ceremony->terms = LK_TAKE(terms);
    ceremony->opened = true;
    return LK_OK;
}

static lk_status find_key(const lk_public_key **key, const lk_proved_deal *deal, size_t holder,
                          int64_t sequence, lk_error *err)
{
    if (!lk_proved_deal_has(deal, holder, sequence) || !deal->holders[holder].has_key) {
        return LK_FAIL(err, LK_E_PROOF, "the deal had no such holder then");
    }
    *key = &deal->holders[holder].key;
    return LK_OK;
}

static lk_status approve(lk_proved_ceremony *ceremony, size_t holder, const char *token,
                         int64_t sequence, lk_error *err)
{
    LK_AUTO(lk_approval) approval = {0};
    const lk_public_key *key = NULL;
    LK_TRY(find_key(&key, ceremony->deal, holder, sequence, err));
    LK_TRY(lk_approval_open(&approval, token, strlen(token), err));
    if (strcmp(approval.by.holder.text, ceremony->deal->roster.holders[holder].text) != 0) {
        return LK_FAIL(err, LK_E_PROOF, "it names %s", approval.by.holder.text);
    }
    LK_TRY(lk_approval_check(&approval, &ceremony->terms, key, err));
    lk_bits_add(ceremony->approving.bits, holder);
    if (approval.appoints) {
        lk_bits_add(ceremony->giving.bits, holder);
        ceremony->named[holder] = approval.appointee.possession;
    }
    return LK_OK;
}

static lk_status submit(lk_proved_ceremony *ceremony, const json_t *record, lk_moment now,
                        lk_error *err)
{
    const json_t *details = json_object_get(record, "details");
    const char *actor = lk_member_text(record, "actor");
    const size_t prefix = strlen(HOLDER_ACTOR);
    const char *name = strncmp(actor, HOLDER_ACTOR, prefix) == 0 ? actor + prefix : "";
    const size_t holder = lk_access_find(&ceremony->deal->roster, name);
    if (json_object_get(details, "approval") != NULL) {
        const lk_status status =
            approve(ceremony, holder, lk_member_text(details, "approval"), now.sequence, err);
        if (status != LK_OK && status != LK_E_MEMORY) {
            lk_finding_fault(&ceremony->finding, LK_FLAW_BAD_APPROVAL, now.sequence,
                             "the approval logged for %.64s is not good (%s)", name, err->message);
        }
        return status == LK_E_MEMORY ? status : LK_OK;
    }
    const char *outcome = lk_member_text(details, "outcome");
    if (strcmp(outcome, "counted") != 0 && strcmp(outcome, "completed") != 0) {
        return LK_OK;
    }
    if (is_blind(ceremony)) {
        lk_finding_fault(&ceremony->finding, LK_FLAW_NO_APPROVAL, now.sequence,
                         "%.64s was counted in a blind ceremony without an approval", name);
    } else if (lk_proved_deal_has(ceremony->deal, holder, now.sequence)) {
        lk_bits_add(ceremony->bare.bits, holder);
    }
    return LK_OK;
}

static void reject(lk_proved_ceremony *ceremony, const json_t *details)
{
    const size_t holder =
        lk_access_find(&ceremony->deal->roster, lk_member_text(details, "holder"));
    if (holder != SIZE_MAX) {
        lk_bits_remove(ceremony->approving.bits, holder);
        lk_bits_remove(ceremony->bare.bits, holder);
        lk_bits_remove(ceremony->giving.bits, holder);
    }
}

/* Sorts those who took part into the finding's sets. Returns all who count. */
static lk_holder_set sort_holders(lk_finding *finding, const lk_proved_deal *deal,
                                  const lk_holder_set *approving, const lk_holder_set *bare)
{
    const lk_holder_set revoked = lk_proved_deal_revoked(deal, finding->quorum.sequence);
    lk_holder_set counted = {0};
    for (size_t word = 0; word < LK_HOLDER_WORDS; word++) {
        const uint64_t all = approving->bits[word] | bare->bits[word];
        counted.bits[word] = all & ~revoked.bits[word];
        finding->revoked.bits[word] = all & revoked.bits[word];
        finding->approved.bits[word] = counted.bits[word] & approving->bits[word];
        finding->unproved.bits[word] = counted.bits[word] & ~approving->bits[word];
    }
    return counted;
}

/* The terms are the dealer's word on whether appointed shares would add up to a quorum. */
static bool adds_up(const lk_proved_ceremony *ceremony, int64_t sequence)
{
    const lk_access *roster = &ceremony->deal->roster;
    lk_part_set appointed = lk_proved_deal_appointed(ceremony->deal, sequence);
    lk_bits_join(appointed.bits, ceremony->terms.parts.bits, LK_PART_WORDS);
    return lk_access_covered_slot(roster, &appointed) != SIZE_MAX &&
           lk_access_covered_slot(roster, &ceremony->terms.parts) == SIZE_MAX;
}

static lk_status weigh(lk_proved_ceremony *ceremony, lk_moment now, lk_error *err)
{
    lk_finding *finding = &ceremony->finding;
    finding->quorum = now;
    const lk_holder_set counted =
        sort_holders(finding, ceremony->deal, &ceremony->approving, &ceremony->bare);
    lk_terms terms = ceremony->terms;
    terms.needs_quorum |= is_blind(ceremony) && adds_up(ceremony, now.sequence);
    LK_AUTO(lk_access) goal = {0};
    LK_TRY(lk_ceremony_goal(&goal, &ceremony->deal->roster, &terms, err));
    finding->approved_suffice = lk_access_allows(&goal, &finding->approved);
    if (!lk_access_allows(&goal, &counted)) {
        lk_finding_fault(finding, LK_FLAW_NO_QUORUM, now.sequence,
                         "the holders who approved, and were not revoked, are no quorum");
    }
    if (now.time - CLOCK_SLACK > terms.deadline) {
        lk_finding_fault(finding, LK_FLAW_CLOSED, now.sequence,
                         "it was completed after the deadline that its holders approved");
    }
    return LK_OK;
}

static bool gave_key(const lk_proved_ceremony *ceremony, const char *text)
{
    lk_public_key key;
    const bool parsed = lk_paserk_parse(&key, text);
    for (size_t i = 0; parsed && i < ceremony->deal->roster.holder_count; i++) {
        if (lk_bits_has(ceremony->giving.bits, i) &&
            lk_bits_has(ceremony->finding.approved.bits, i) &&
            memcmp(&key, &ceremony->named[i], sizeof key) == 0) {
            const lk_part_set parts = lk_proved_deal_parts(ceremony->deal, i);
            if (lk_bits_within(ceremony->terms.parts.bits, parts.bits, LK_PART_WORDS)) {
                return true;
            }
        }
    }
    return false;
}

static bool follows_terms(const lk_proved_ceremony *ceremony, lk_evidence_kind kind,
                          const json_t *details)
{
    const lk_terms *terms = &ceremony->terms;
    if (kind == LK_EVIDENCE_RECOVERED) {
        return (terms->purpose == LK_PURPOSE_RECOVER ||
                (terms->purpose == LK_PURPOSE_ROTATE && terms->blind)) &&
               strcmp(lk_member_text(details, "recipient"), terms->recipient) == 0;
    }
    if (kind == LK_EVIDENCE_APPOINTED) {
        return terms->purpose == LK_PURPOSE_APPOINT &&
               strcmp(lk_member_text(details, "holder"), terms->appointee.text) == 0 &&
               strcmp(lk_member_text(details, "stands_for"), terms->stands_for.text) == 0 &&
               (!is_blind(ceremony) ||
                gave_key(ceremony, lk_member_text(details, "possession_key")));
    }
    return kind != LK_EVIDENCE_ROTATED || terms->purpose == LK_PURPOSE_ROTATE;
}

static void check_release(lk_proved_ceremony *ceremony, lk_moment now)
{
    lk_finding *finding = &ceremony->finding;
    const int64_t delay = (int64_t)ceremony->deal->manifest.delay;
    const int64_t slack = delay / 20 < CLOCK_SLACK ? delay / 20 : CLOCK_SLACK;
    const int64_t waited = now.time - finding->quorum.time;
    finding->released = finding->released.sequence == 0 ? now : finding->released;
    if (delay > 0 && waited < delay - slack) {
        lk_finding_fault(finding, LK_FLAW_DELAY_CUT, now.sequence,
                         "it was released %" PRId64 " s after its quorum, and the deal's delay is "
                         "%" PRId64 " s",
                         waited, delay);
    }
}

/* Under a delay, an appointee or a new deal is made at the quorum and leaves when collected. */
static lk_status add_result(lk_proved_ceremony *ceremony, lk_evidence_kind kind,
                            const json_t *details, lk_moment now, lk_error *err)
{
    lk_finding *finding = &ceremony->finding;
    if (finding->quorum.sequence == 0) {
        LK_TRY(weigh(ceremony, now, err));
    }
    if (!follows_terms(ceremony, kind, details)) {
        lk_finding_fault(finding, LK_FLAW_WRONG_RESULT, now.sequence,
                         "its result is not the one that the holders approved");
    }
    if (kind == LK_EVIDENCE_ROTATED) {
        (void)lk_evidence_id(&finding->new_deal, lk_member_text(details, "new_deal"));
    }
    /* The new deal of a blind rotation is registered some time after the release. */
    if (kind == LK_EVIDENCE_ROTATED && finding->released.sequence != 0 && is_blind(ceremony)) {
        return LK_OK;
    }
    if (ceremony->vetoed != 0) {
        lk_finding_fault(finding, LK_FLAW_VETO_IGNORED, now.sequence,
                         "it went on after the veto in record %" PRId64, ceremony->vetoed);
    }
    if (ceremony->closed != 0) {
        lk_finding_fault(finding, LK_FLAW_CLOSED, now.sequence,
                         "it went on after it was closed in record %" PRId64, ceremony->closed);
    }
    if (kind == LK_EVIDENCE_RECOVERED || kind == LK_EVIDENCE_COLLECTED ||
        ceremony->deal->manifest.delay == 0) {
        check_release(ceremony, now);
    }
    return LK_OK;
}

static lk_status check_veto(const lk_proved_ceremony *ceremony, const json_t *details,
                            int64_t sequence, lk_error *err)
{
    const char *token = lk_member_text(details, "veto");
    const size_t holder = lk_access_find(&ceremony->deal->roster, ceremony->finding.vetoed_by.text);
    const lk_public_key *key = NULL;
    LK_AUTO(lk_veto) veto = {0};
    LK_TRY(find_key(&key, ceremony->deal, holder, sequence, err));
    LK_TRY(lk_veto_open(&veto, token, strlen(token), err));
    return lk_statement_check(&veto.by, &ceremony->terms, key, err);
}

static lk_status add_veto(lk_proved_ceremony *ceremony, const json_t *details, lk_moment now,
                          lk_error *err)
{
    lk_finding *finding = &ceremony->finding;
    ceremony->vetoed = now.sequence;
    finding->vetoed = now;
    if (!lk_claim_name(&finding->vetoed_by, json_object_get(details, "holder"))) {
        finding->vetoed_by = (lk_name){""};
    }
    const lk_status status = check_veto(ceremony, details, now.sequence, err);
    if (status != LK_OK && status != LK_E_MEMORY) {
        lk_finding_fault(finding, LK_FLAW_BAD_VETO, now.sequence, "its veto is not good (%s)",
                         err->message);
    }
    return status == LK_E_MEMORY ? status : LK_OK;
}

bool lk_proved_ceremony_restarts(const lk_proved_ceremony *ceremony, const json_t *record)
{
    const lk_evidence_kind kind = lk_evidence_kind_of(record);
    const json_t *reopened = json_object_get(json_object_get(record, "details"), "reopened");
    return ceremony->finding.quorum.sequence != 0 &&
           (kind == LK_EVIDENCE_COMPLETED ||
            (kind == LK_EVIDENCE_REJECTED && !json_is_false(reopened)));
}

lk_status lk_proved_ceremony_add(lk_proved_ceremony *ceremony, const json_t *record, lk_error *err)
{
    const lk_evidence_kind kind = lk_evidence_kind_of(record);
    const json_t *details = json_object_get(record, "details");
    const lk_moment now = lk_moment_of(record);
    if (kind == LK_EVIDENCE_OPENED) {
        return open_terms(ceremony, details, now, err);
    }
    if (kind == LK_EVIDENCE_CANCELLED || kind == LK_EVIDENCE_EXPIRED) {
        ceremony->closed = now.sequence;
        return LK_OK;
    }
    if (!ceremony->opened) {
        lk_finding_fault(&ceremony->finding, LK_FLAW_NO_TERMS, now.sequence,
                         "it has a %s record, and no terms that anybody could have approved",
                         lk_member_text(record, "action"));
        return LK_OK;
    }
    switch (kind) {
    case LK_EVIDENCE_SUBMITTED:
        return submit(ceremony, record, now, err);
    case LK_EVIDENCE_REJECTED:
        reject(ceremony, details);
        return LK_OK;
    case LK_EVIDENCE_COMPLETED:
        return weigh(ceremony, now, err);
    case LK_EVIDENCE_VETOED:
        return add_veto(ceremony, details, now, err);
    default:
        return add_result(ceremony, kind, details, now, err);
    }
}

void lk_proved_ceremony_free(lk_proved_ceremony *ceremony)
{
    lk_terms_free(&ceremony->terms);
    lk_finding_free(&ceremony->finding);
    *ceremony = (lk_proved_ceremony){0};
}

void lk_judge_reconstruction(lk_finding *finding, const lk_proved_deal *deal, const json_t *record)
{
    const json_t *names = json_object_get(json_object_get(record, "details"), "holders");
    const lk_moment now = lk_moment_of(record);
    finding->quorum = finding->released = now;
    lk_holder_set named = {0};
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (lk_names_include(names, deal->roster.holders[i].text)) {
            lk_bits_add(named.bits, i);
        }
    }
    /* A dealer restored from an older backup may take the share of an appointee it has lost. */
    const bool all_known = lk_bits_count(named.bits, LK_HOLDER_WORDS) == json_array_size(names);
    const lk_holder_set counted = sort_holders(finding, deal, &(lk_holder_set){0}, &named);
    if (deal->manifest.blind) {
        lk_finding_fault(finding, LK_FLAW_NO_QUORUM, now.sequence,
                         "a blind deal was recovered with no approval at all");
    } else if (all_known && !lk_access_allows(&deal->roster, &counted)) {
        lk_finding_fault(finding, LK_FLAW_NO_QUORUM, now.sequence,
                         "the holders whom it names, and who were not revoked, are no quorum");
    }
    if (deal->manifest.delay > 0) {
        lk_finding_fault(finding, LK_FLAW_DELAY_CUT, now.sequence,
                         "a deal with a delay was recovered outside a ceremony");
    }
}
