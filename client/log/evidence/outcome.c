#include "client/log/evidence/outcome.h"

#include <inttypes.h>
#include <string.h>

#include "host/cli/output.h"
#include "lib/goal.h"
#include "proto/share/structure.h"

enum {
    CLOCK_SLACK = 60 /* seconds by which the clocks of two replicas may differ */
};

bool lk_proved_ceremony_is_blind(const lk_proved_ceremony *ceremony)
{
    return ceremony->terms.blind || ceremony->deal->manifest.blind;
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

lk_status lk_proved_ceremony_weigh(lk_proved_ceremony *ceremony, lk_moment now, lk_error *err)
{
    lk_finding *finding = &ceremony->finding;
    finding->quorum = now;
    const lk_holder_set counted =
        sort_holders(finding, ceremony->deal, &ceremony->approving, &ceremony->bare);
    lk_terms terms = ceremony->terms;
    terms.needs_quorum |= lk_proved_ceremony_is_blind(ceremony) && adds_up(ceremony, now.sequence);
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
               (!lk_proved_ceremony_is_blind(ceremony) ||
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
lk_status lk_proved_ceremony_add_result(lk_proved_ceremony *ceremony, lk_evidence_kind kind,
                                        const json_t *details, lk_moment now, lk_error *err)
{
    lk_finding *finding = &ceremony->finding;
    if (finding->quorum.sequence == 0) {
        LK_TRY(lk_proved_ceremony_weigh(ceremony, now, err));
    }
    if (!follows_terms(ceremony, kind, details)) {
        lk_finding_fault(finding, LK_FLAW_WRONG_RESULT, now.sequence,
                         "its result is not the one that the holders approved");
    }
    if (kind == LK_EVIDENCE_ROTATED) {
        (void)lk_evidence_id(&finding->new_deal, lk_member_text(details, "new_deal"));
    }
    /* The new deal of a blind rotation is registered some time after the release. */
    if (kind == LK_EVIDENCE_ROTATED && finding->released.sequence != 0 &&
        lk_proved_ceremony_is_blind(ceremony)) {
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
