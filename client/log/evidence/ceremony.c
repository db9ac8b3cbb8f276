#include "client/log/evidence/ceremony.h"

#include <string.h>

#include "client/log/evidence/outcome.h"
#include "host/cli/output.h"
#include "proto/ceremony/approval.h"
#include "proto/ceremony/veto.h"
#include "proto/share/structure.h"

#define HOLDER_ACTOR "holder:"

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
    if (lk_proved_ceremony_is_blind(ceremony)) {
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
        return lk_proved_ceremony_weigh(ceremony, now, err);
    case LK_EVIDENCE_VETOED:
        return add_veto(ceremony, details, now, err);
    default:
        return lk_proved_ceremony_add_result(ceremony, kind, details, now, err);
    }
}

void lk_proved_ceremony_free(lk_proved_ceremony *ceremony)
{
    lk_terms_free(&ceremony->terms);
    lk_finding_free(&ceremony->finding);
    *ceremony = (lk_proved_ceremony){0};
}
