#include "client/log/evidence/deal.h"

#include <string.h>

#include "core/base/memory.h"
#include "host/cli/output.h"
#include "proto/json/fields.h"
#include "proto/share/roster.h"
#include "proto/share/structure.h"

static lk_status broken(lk_status status, const char *what, lk_error *err)
{
    if (status == LK_OK || status == LK_E_MEMORY) {
        return status;
    }
    lk_error_prefix(err, "%s", what);
    return LK_E_LOG_BROKEN;
}

static bool logs_digest(json_t *details, const char *name, const lk_digest *digest)
{
    lk_digest logged;
    const lk_field field = {name, .base64url = logged.bytes, .max = LK_DIGEST_BYTES};
    return lk_fields_read_known(details, &field, 1, NULL) == LK_OK &&
           lk_digest_equal(&logged, digest);
}

static lk_status read_manifest(lk_proved_deal *deal, json_t *details, lk_error *err)
{
    const char *token = lk_member_text(deal->line, "manifest");
    lk_manifest_free(&deal->manifest);
    LK_TRY(broken(lk_manifest_read(&deal->manifest, token, strlen(token), err),
                  "the file has no good manifest", err));
    if (strcmp(deal->manifest.deal.text, deal->id.text) != 0 ||
        !logs_digest(details, "manifest", &deal->manifest.digest)) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "the file's manifest is not the one that was logged");
    }
    return LK_OK;
}

static bool key_from_file(lk_public_key *key, const lk_proved_deal *deal, const lk_name *holder)
{
    return lk_paserk_parse(key, lk_member_text(json_object_get(deal->line, "keys"), holder->text));
}

/* A blind deal signed its own keys. The log has a digest of the others', except in release 1. */
static lk_status read_keys(lk_public_key *keys, const lk_proved_deal *deal, json_t *details,
                           lk_error *err)
{
    const lk_access *dealt = &deal->manifest.description.access;
    if (deal->manifest.blind) {
        const char *token = lk_member_text(deal->line, "roster");
        return broken(lk_roster_read(keys, &deal->manifest, token, err),
                      "the file has no good roster", err);
    }
    for (size_t i = 0; i < dealt->holder_count; i++) {
        if (!key_from_file(&keys[i], deal, &dealt->holders[i])) {
            return LK_FAIL(err, LK_E_LOG_BROKEN, "the file has no key for %s",
                           dealt->holders[i].text);
        }
    }
    const lk_digest digest = lk_roster_digest(keys, dealt->holder_count);
    if (json_object_get(details, "keys") != NULL && !logs_digest(details, "keys", &digest)) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "the file's keys are not the ones that were logged");
    }
    return LK_OK;
}

static lk_status create(lk_proved_deal *deal, json_t *details, lk_error *err)
{
    if (deal->known) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "it was created before");
    }
    lk_public_key keys[LK_MAX_ROSTER];
    LK_TRY(read_manifest(deal, details, err));
    LK_TRY(read_keys(keys, deal, details, err));
    const lk_access *dealt = &deal->manifest.description.access;
    LK_TRY(LK_NEW(deal->holders, dealt->holder_count, err));
    LK_TRY(lk_access_copy(&deal->roster, dealt, err));
    const bool unlogged = !deal->manifest.blind && json_object_get(details, "keys") == NULL;
    for (size_t i = 0; i < dealt->holder_count; i++) {
        deal->holders[i] =
            (lk_proved_holder){.has_key = true, .key_unlogged = unlogged, .key = keys[i]};
    }
    deal->known = true;
    return LK_OK;
}

static lk_status appoint(lk_proved_deal *deal, const json_t *details, int64_t sequence,
                         lk_error *err)
{
    lk_access *roster = &deal->roster;
    lk_name name;
    lk_proved_holder holder = {.appointed = sequence,
                               .usable = deal->manifest.delay > 0 ? 0 : sequence};
    const size_t model = lk_access_find(roster, lk_member_text(details, "stands_for"));
    if (!lk_claim_name(&name, json_object_get(details, "holder")) ||
        lk_access_find(roster, name.text) != SIZE_MAX || model == SIZE_MAX ||
        !lk_evidence_id(&holder.ceremony, lk_member_text(details, "ceremony")) ||
        roster->holder_count == LK_MAX_ROSTER) {
        return LK_FAIL(err, LK_E_LOG_BROKEN,
                       "an appointment needs a ceremony, a free name and a holder to stand for");
    }
    holder.has_key = lk_paserk_parse(&holder.key, lk_member_text(details, "possession_key"));
    if (!holder.has_key && !deal->manifest.blind) {
        holder.has_key = holder.key_unlogged = key_from_file(&holder.key, deal, &name);
    }
    const size_t index = roster->holder_count;
    LK_TRY(LK_GROW(roster->holders, index + 1, err));
    LK_TRY(LK_GROW(deal->holders, index + 1, err));
    roster->holders[roster->holder_count++] = name;
    deal->holders[index] = holder;
    for (size_t part = 0; part < roster->part_count; part++) {
        if (lk_bits_has(roster->parts[part].bits, model)) {
            lk_bits_add(roster->parts[part].bits, index);
        }
    }
    return LK_OK;
}

/* Under a delay, an appointee has no share until the ceremony's result is collected. */
static lk_status collect(lk_proved_deal *deal, const json_t *details, int64_t sequence,
                         lk_error *err)
{
    lk_ceremony_id ceremony;
    if (!lk_evidence_id(&ceremony, lk_member_text(details, "ceremony"))) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "it names no ceremony");
    }
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        lk_proved_holder *holder = &deal->holders[i];
        if (holder->usable == 0 && strcmp(holder->ceremony.text, ceremony.text) == 0) {
            holder->usable = sequence;
        }
    }
    return LK_OK;
}

lk_status lk_proved_deal_add(lk_proved_deal *deal, const json_t *record, lk_error *err)
{
    const lk_evidence_kind kind = lk_evidence_kind_of(record);
    const int64_t sequence = json_integer_value(json_object_get(record, "sequence"));
    json_t *details = json_object_get(record, "details");
    if (kind == LK_EVIDENCE_CREATED) {
        return create(deal, details, err);
    }
    if (!deal->known) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "nothing before it shows who holds the deal");
    }
    if (kind == LK_EVIDENCE_APPOINTED) {
        return appoint(deal, details, sequence, err);
    }
    if (kind == LK_EVIDENCE_COLLECTED) {
        return collect(deal, details, sequence, err);
    }
    if (kind != LK_EVIDENCE_REVOKED) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "it names no ceremony");
    }
    const size_t holder = lk_access_find(&deal->roster, lk_member_text(details, "holder"));
    if (holder == SIZE_MAX) {
        return LK_FAIL(err, LK_E_LOG_BROKEN, "it revokes nobody who holds the deal");
    }
    if (deal->holders[holder].revoked == 0) {
        deal->holders[holder].revoked = sequence;
    }
    return LK_OK;
}

bool lk_proved_deal_has(const lk_proved_deal *deal, size_t holder, int64_t sequence)
{
    return holder < deal->roster.holder_count &&
           (deal->holders[holder].appointed == 0 ||
            (deal->holders[holder].usable != 0 && deal->holders[holder].usable < sequence));
}

lk_holder_set lk_proved_deal_revoked(const lk_proved_deal *deal, int64_t sequence)
{
    lk_holder_set revoked = {0};
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (deal->holders[i].revoked != 0 && deal->holders[i].revoked < sequence) {
            lk_bits_add(revoked.bits, i);
        }
    }
    return revoked;
}

lk_part_set lk_proved_deal_parts(const lk_proved_deal *deal, size_t holder)
{
    lk_holder_set one = {0};
    if (holder < deal->roster.holder_count) {
        lk_bits_add(one.bits, holder);
    }
    return lk_access_parts_of(&deal->roster, &one);
}

lk_part_set lk_proved_deal_appointed(const lk_proved_deal *deal, int64_t sequence)
{
    lk_holder_set appointees = {0};
    for (size_t i = 0; i < deal->roster.holder_count; i++) {
        if (deal->holders[i].appointed != 0 && deal->holders[i].appointed < sequence) {
            lk_bits_add(appointees.bits, i);
        }
    }
    return lk_access_parts_of(&deal->roster, &appointees);
}

void lk_proved_deal_free(lk_proved_deal *deal)
{
    json_decref(deal->line);
    lk_manifest_free(&deal->manifest);
    lk_access_free(&deal->roster);
    lk_free(deal->holders);
    *deal = (lk_proved_deal){0};
}
