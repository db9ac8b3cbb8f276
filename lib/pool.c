#include "lib/pool.h"

#include <stdio.h>

#include "core/base/memory.h"
#include "proto/share/pool_state.h"

static const struct {
    const char *name;
    lk_status status;
} note_kinds[] = {
    [LK_NOTE_DAMAGED] = {"damaged", LK_E_SHARE},
    [LK_NOTE_REVOKED] = {"revoked", LK_E_REVOKED},
    [LK_NOTE_ENCRYPTED] = {"encrypted", LK_E_DECRYPT},
    [LK_NOTE_VERSION] = {"later_version", LK_E_VERSION},
    [LK_NOTE_FOREIGN] = {"foreign", LK_E_FOREIGN_SHARE},
    [LK_NOTE_DUPLICATE] = {"duplicate", LK_E_NOT_ENOUGH},
    [LK_NOTE_REPAIRED] = {"repaired", LK_E_NOT_ENOUGH},
};

lk_status lk_pool_new(lk_pool **pool, const lk_pool_options *options, lk_error *err)
{
    *pool = NULL;
    lk_pool fresh = {.paper_budget = LK_PAPER_BUDGET};
    if (options != NULL) {
        fresh.options = *options;
    }
    if (fresh.options.manifest != NULL) {
        fresh.wanted = fresh.options.manifest->deal;
    } else if (fresh.options.deal != NULL) {
        const lk_status status = lk_deal_id_parse(&fresh.wanted, fresh.options.deal, err);
        if (status != LK_OK) {
            return status;
        }
    }
    *pool = lk_memdup(&fresh, 1, sizeof fresh);
    return *pool == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

void lk_pool_free(lk_pool *pool)
{
    if (pool == NULL) {
        return;
    }
    lk_verdict_clear(&pool->verdict);
    while (pool->arrivals != NULL) {
        lk_arrival *arrival = pool->arrivals;
        pool->arrivals = arrival->next;
        lk_free(arrival->source);
        lk_buf_free(&arrival->text);
        lk_share_free(&arrival->share);
        lk_scan_free(arrival->scan);
        lk_free(arrival);
    }
    while (pool->copies != NULL) {
        lk_copy *copy = pool->copies;
        pool->copies = copy->next;
        lk_manifest_free(&copy->own);
        lk_buf_free(&copy->sealed);
        lk_free(copy);
    }
    lk_free(pool->revoked);
    lk_free(pool);
}

lk_status lk_pool_revoke(lk_pool *pool, const char *holder, lk_error *err)
{
    lk_name *revoked = lk_grow(pool->revoked, pool->revoked_count + 1, sizeof *revoked);
    if (revoked == NULL) {
        return LK_NO_MEMORY(err);
    }
    pool->revoked = revoked;
    snprintf(revoked[pool->revoked_count++].text, sizeof revoked->text, "%s", holder);
    return LK_OK;
}

const lk_verdict *lk_pool_verdict(const lk_pool *pool)
{
    return &pool->verdict;
}

lk_status lk_pool_check_sealed(const lk_pool *pool, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    if (verdict->manifest == NULL || verdict->share_count == 0 || verdict->manifest->online_only ||
        verdict->sealed != NULL) {
        return LK_OK;
    }
    const lk_arrival *first = pool->arrivals;
    while (&first->share != verdict->shares[0]) {
        first = first->next;
    }
    lk_error flaw = {0};
    lk_arrival_flaw(&flaw, first, LK_BLOCK_SEALED, &verdict->manifest->sealed);
    return LK_FAIL(err, LK_E_SHARE,
                   "%s: %s, and no other share brings a good copy. Add another share of this deal.",
                   first->source, flaw.message);
}

lk_status lk_pool_check_unopened(const lk_pool *pool, lk_error *err)
{
    const bool compared = pool->wanted.text[0] != '\0' || pool->decrypted;
    for (size_t i = 0; i < pool->verdict.note_count && !compared; i++) {
        const lk_note *note = &pool->verdict.notes[i];
        if (note->kind == LK_NOTE_ENCRYPTED) {
            return LK_FAIL(err, LK_E_DECRYPT,
                           "%s was not opened, so the other shares may be of another deal, with "
                           "another secret. Pass --identity FILE, leave out the encrypted files, "
                           "or name the deal with --deal ID.",
                           note->source);
        }
    }
    return LK_OK;
}

static lk_status open_deal(const lk_verdict *verdict, lk_buf *secret, lk_error *err)
{
    const lk_manifest *manifest = verdict->manifest;
    const lk_holding **by_part =
        lk_alloc(manifest->description.access.part_count, sizeof(const lk_holding *));
    if (by_part == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < verdict->share_count; i++) {
        const lk_holdings *holdings = &verdict->shares[i]->holdings;
        for (size_t j = 0; j < holdings->count; j++) {
            by_part[holdings->items[j].part] = &holdings->items[j];
        }
    }
    const lk_sealed_deal deal = {&manifest->description, manifest->id, manifest->wraps,
                                 verdict->sealed->data, verdict->sealed->length};
    const lk_status status = lk_recover(secret, &deal, by_part, err);
    lk_free(by_part);
    return status;
}

lk_status lk_pool_recover(lk_pool *pool, lk_buf *secret, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    lk_status status = lk_pool_judge(pool, err);
    if (status == LK_E_MEMORY || verdict->manifest == NULL) {
        return status;
    }
    /* Said before anything else, because gathering more shares would be in vain. */
    if (verdict->manifest->online_only && verdict->sealed == NULL) {
        return LK_FAIL(err, LK_E_ONLINE_ONLY,
                       "Deal %s is online-only: only its dealer has the sealed secret. Use "
                       "`latinkey reconstruct` or a ceremony, or add the file from "
                       "`latinkeyd export-sealed`.",
                       verdict->manifest->deal.text);
    }
    status = status == LK_OK ? lk_pool_check_sealed(pool, err) : status;
    return status == LK_OK ? open_deal(verdict, secret, err) : status;
}

lk_status lk_pool_single(lk_pool *pool, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    const lk_status status = lk_pool_judge(pool, err);
    if (status == LK_E_MEMORY || status == LK_E_MIXED_DEALS) {
        return status;
    }
    if (verdict->share_count > 1) {
        return LK_FAIL(err, LK_E_USAGE, "expected one share, but found those of %zu holders",
                       verdict->share_count);
    }
    if (verdict->share_count == 1) {
        return LK_OK;
    }
    if (verdict->note_count == 0) {
        return LK_FAIL(err, LK_E_SHARE, "no share was given");
    }
    const lk_status why = lk_note_status(verdict->notes[0].kind);
    return LK_FAIL(err, why, "%s", verdict->notes[0].message);
}

const char *lk_note_kind_name(lk_note_kind kind)
{
    return note_kinds[kind].name;
}

lk_status lk_note_status(lk_note_kind kind)
{
    return note_kinds[kind].status;
}

json_t *lk_notes_json(const lk_verdict *verdict)
{
    json_t *notes = json_array();
    for (size_t i = 0; i < verdict->note_count; i++) {
        const lk_note *note = &verdict->notes[i];
        json_t *object = json_object();
        lk_json_set(&object, "kind", json_string(lk_note_kind_name(note->kind)));
        lk_json_set(&object, "source", lk_json_text(note->source));
        if (note->holder != NULL) {
            lk_json_set(&object, "holder", lk_json_text(note->holder));
        }
        lk_json_set(&object, "message", lk_json_text(note->message));
        lk_json_append(&notes, object);
    }
    return notes;
}
