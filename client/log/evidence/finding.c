#include "client/log/evidence/finding.h"

#include <stdarg.h>

#include "host/cli/output.h"
#include "proto/text/timestamp.h"

static const char *const flaw_names[LK_FLAWS] = {
    [LK_FLAW_NO_TERMS] = "no_terms",         [LK_FLAW_WRONG_TERMS] = "wrong_terms",
    [LK_FLAW_BAD_APPROVAL] = "bad_approval", [LK_FLAW_NO_APPROVAL] = "no_approval",
    [LK_FLAW_NO_QUORUM] = "no_quorum",       [LK_FLAW_WRONG_RESULT] = "wrong_result",
    [LK_FLAW_DELAY_CUT] = "delay_cut",       [LK_FLAW_VETO_IGNORED] = "veto_ignored",
    [LK_FLAW_BAD_VETO] = "bad_veto",         [LK_FLAW_CLOSED] = "closed",
    [LK_FLAW_UNPROVED] = "unproved",
};

lk_moment lk_moment_of(const json_t *record)
{
    lk_moment moment = {.sequence = json_integer_value(json_object_get(record, "sequence"))};
    if (!lk_time_parse(&moment.time, lk_member_text(record, "time"))) {
        moment.time = 0;
    }
    return moment;
}

void lk_finding_fault(lk_finding *finding, lk_flaw flaw, int64_t sequence, const char *format, ...)
{
    if ((finding->flaws & 1U << flaw) != 0) {
        return;
    }
    if (finding->flaws == 0) {
        finding->faults = json_array();
    }
    finding->flaws |= 1U << flaw;
    LK_AUTO(lk_buf) detail = {0};
    va_list arguments;
    va_start(arguments, format);
    lk_buf_vprintf(&detail, format, arguments);
    va_end(arguments);
    json_t *fault =
        json_pack("{s:I, s:s}", "sequence", (json_int_t)sequence, "fault", flaw_names[flaw]);
    lk_json_set(&fault, "detail", detail.failed ? NULL : lk_json_text(lk_buf_text(&detail)));
    lk_json_append(&finding->faults, fault);
}

const char *lk_finding_verdict(const lk_finding *finding)
{
    if ((finding->flaws & ~(1U << LK_FLAW_UNPROVED)) != 0) {
        return "faulty";
    }
    if (finding->quorum.sequence == 0) {
        return "stopped";
    }
    return finding->approved_suffice ? "approved" : "unproved";
}

static json_t *moment_json(lk_moment moment)
{
    return moment.sequence == 0 ? json_null()
                                : json_pack("{s:I, s:s}", "sequence", (json_int_t)moment.sequence,
                                            "time", lk_time_text(moment.time).text);
}

static json_t *text_or_null(const char *text)
{
    return text == NULL || *text == '\0' ? json_null() : json_string(text);
}

static json_t *names_json(const lk_proved_deal *deal, const lk_holder_set *holders, bool appointees)
{
    json_t *names = json_array();
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (lk_bits_has(holders->bits, i) && (!appointees || deal->holders[i].appointed != 0)) {
            lk_json_append(&names, json_string(deal->roster.holders[i].text));
        }
    }
    return names;
}

/* Who vouches for the approvers' keys. */
static const char *key_source(const lk_finding *finding, const lk_proved_deal *deal)
{
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (lk_bits_has(finding->approved.bits, i) && deal->holders[i].key_unlogged) {
            return "file";
        }
    }
    return deal->manifest.blind ? "roster" : "log";
}

json_t *lk_finding_json(const lk_finding *finding, const lk_proved_deal *deal,
                        const lk_ceremony_id *ceremony, const lk_terms *terms)
{
    const lk_manifest *manifest = &deal->manifest;
    const char *without_terms = ceremony->text[0] == '\0' ? "recover" : NULL;
    json_t *json = json_pack(
        "{s:s, s:s?, s:b, s:I, s:s?, s:s, s:s}", "deal", deal->id.text, "label", manifest->label,
        "blind_deal", manifest->blind, "delay", (json_int_t)manifest->delay, "purpose",
        terms == NULL ? without_terms : lk_purpose_name(terms->purpose), "verdict",
        lk_finding_verdict(finding), "keys", key_source(finding, deal));
    lk_json_set(&json, "ceremony", text_or_null(ceremony->text));
    lk_json_set(&json, "terms", terms == NULL ? json_null() : json_incref(terms->json));
    lk_json_set(
        &json, "recoverer",
        text_or_null(terms == NULL ? NULL : lk_manifest_recoverer(manifest, terms->recipient)));
    lk_json_set(&json, "approved", names_json(deal, &finding->approved, false));
    lk_json_set(&json, "appointees", names_json(deal, &finding->approved, true));
    lk_json_set(&json, "unproved", names_json(deal, &finding->unproved, false));
    lk_json_set(&json, "revoked", names_json(deal, &finding->revoked, false));
    lk_json_set(&json, "quorum", moment_json(finding->quorum));
    lk_json_set(&json, "released", moment_json(finding->released));
    lk_json_set(&json, "vetoed", moment_json(finding->vetoed));
    lk_json_set(&json, "vetoed_by", text_or_null(finding->vetoed_by.text));
    lk_json_set(&json, "new_deal", text_or_null(finding->new_deal.text));
    lk_json_set(&json, "faults", finding->flaws == 0 ? json_array() : json_incref(finding->faults));
    return json;
}

void lk_finding_free(lk_finding *finding)
{
    json_decref(finding->faults);
    *finding = (lk_finding){0};
}
