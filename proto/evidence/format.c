#include "proto/evidence/format.h"

#include <string.h>

static const char *const actions[] = {
    [LK_EVIDENCE_CREATED] = "deal.created",       [LK_EVIDENCE_REVOKED] = "holder.revoked",
    [LK_EVIDENCE_APPOINTED] = "holder.appointed", [LK_EVIDENCE_RECOVERED] = "deal.recovered",
    [LK_EVIDENCE_ROTATED] = "deal.rotated",       [LK_EVIDENCE_COLLECTED] = "ceremony.collected",
    [LK_EVIDENCE_OPENED] = "ceremony.opened",     [LK_EVIDENCE_SUBMITTED] = "share.submitted",
    [LK_EVIDENCE_REJECTED] = "share.rejected",    [LK_EVIDENCE_COMPLETED] = "ceremony.completed",
    [LK_EVIDENCE_VETOED] = "ceremony.vetoed",     [LK_EVIDENCE_CANCELLED] = "ceremony.cancelled",
    [LK_EVIDENCE_EXPIRED] = "ceremony.expired",
};

static bool member_is(const json_t *object, const char *name, const char *wanted)
{
    const char *text = json_string_value(json_object_get(object, name));
    return text != NULL && strcmp(text, wanted) == 0;
}

lk_evidence_kind lk_evidence_kind_of(const json_t *record)
{
    size_t kind = LK_COUNT(actions) - 1;
    while (kind != LK_EVIDENCE_NONE && !member_is(record, "action", actions[kind])) {
        kind--;
    }
    const json_t *details = json_object_get(record, "details");
    const json_t *terms = kind == LK_EVIDENCE_OPENED ? json_object_get(details, "terms") : details;
    if ((kind == LK_EVIDENCE_OPENED || kind == LK_EVIDENCE_COMPLETED) &&
        member_is(terms, "purpose", lk_purpose_name(LK_PURPOSE_DRILL))) {
        return LK_EVIDENCE_NONE;
    }
    return (lk_evidence_kind)kind;
}

bool lk_evidence_id(lk_deal_id *id, const char *text)
{
    if (text != NULL && lk_deal_id_parse(id, text, NULL) == LK_OK && strcmp(id->text, text) == 0) {
        return true;
    }
    *id = (lk_deal_id){""};
    return false;
}

size_t lk_evidence_places(lk_evidence_place places[LK_MAX_PLACES], const json_t *record)
{
    const lk_evidence_kind kind = lk_evidence_kind_of(record);
    lk_evidence_place place = {.sequence = json_integer_value(json_object_get(record, "sequence"))};
    if (kind == LK_EVIDENCE_NONE || place.sequence < 1 || place.sequence == INT64_MAX ||
        !lk_evidence_id(&place.deal, json_string_value(json_object_get(record, "deal")))) {
        return 0;
    }
    places[0] = place;
    const json_t *ceremony = json_object_get(json_object_get(record, "details"), "ceremony");
    if (kind == LK_EVIDENCE_CREATED || kind == LK_EVIDENCE_REVOKED ||
        !lk_evidence_id(&place.ceremony, json_string_value(ceremony))) {
        return 1;
    }
    const size_t count = kind == LK_EVIDENCE_APPOINTED || kind == LK_EVIDENCE_COLLECTED ? 2 : 1;
    places[count - 1] = place;
    return count;
}

int lk_evidence_compare(const void *a, const void *b)
{
    const lk_evidence_place *left = a;
    const lk_evidence_place *right = b;
    const int deals = strcmp(left->deal.text, right->deal.text);
    const int groups = deals != 0 ? deals : strcmp(left->ceremony.text, right->ceremony.text);
    return groups != 0 ? groups
                       : (left->sequence > right->sequence) - (left->sequence < right->sequence);
}
