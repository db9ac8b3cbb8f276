#include "lib/read/judge.h"

#include <string.h>

#include "core/base/memory.h"

bool lk_is_wanted(const lk_expected *expected, const lk_manifest *manifest)
{
    return manifest != NULL && (expected->wanted.text[0] == '\0' ||
                                strcmp(expected->wanted.text, manifest->deal.text) == 0);
}

bool lk_is_revoked(const lk_expected *expected, const lk_name *holder)
{
    bool revoked = false;
    for (size_t i = 0; i < expected->revoked_count && !revoked; i++) {
        revoked = strcmp(expected->revoked[i].text, holder->text) == 0;
    }
    return revoked;
}

/* A planted share must not win, so any rival deal stops the recovery, even an unreadable one. */
static lk_status settle_deal(const lk_manifest **settled, const lk_verified *verified,
                             const lk_expected *expected, lk_error *err)
{
    const lk_manifest *deal = expected->manifest;
    bool mixed = false;
    for (size_t i = 0; i < verified->count && expected->manifest == NULL; i++) {
        const lk_verified_share *each = &verified->shares[i];
        if (expected->wanted.text[0] == '\0' && each->problem.status == LK_E_VERSION) {
            return LK_FAIL(err, LK_E_VERSION, "a share was written by a later release");
        }
        if (lk_is_wanted(expected, each->manifest)) {
            mixed |= deal != NULL && !lk_digest_equal(&deal->digest, &each->manifest->digest);
            deal = each->manifest;
        }
    }
    *settled = mixed ? NULL : deal;
    return mixed ? LK_FAIL(err, LK_E_MIXED_DEALS, "the shares are of different deals") : LK_OK;
}

static const lk_buf *find_sealed(const lk_verified *verified, const lk_buf *stored,
                                 const lk_digest *digest)
{
    if (stored != NULL) {
        const lk_digest actual = lk_digest_of(stored->data, stored->length);
        if (lk_digest_equal(&actual, digest)) {
            return stored;
        }
    }
    const lk_verified_block *block = lk_verified_find(verified, LK_BLOCK_SEALED, digest);
    return block == NULL ? NULL : &block->sealed;
}

static lk_note_kind count(lk_verdict *verdict, const lk_verified_share *valid,
                          const lk_expected *expected)
{
    if (verdict->manifest == NULL ||
        !lk_digest_equal(&valid->manifest->digest, &verdict->manifest->digest)) {
        return LK_NOTE_FOREIGN;
    }
    if (lk_is_revoked(expected, &valid->share.holder)) {
        return LK_NOTE_REVOKED;
    }
    for (size_t i = 0; i < verdict->share_count; i++) {
        if (strcmp(verdict->shares[i]->holder.text, valid->share.holder.text) == 0) {
            return LK_NOTE_DUPLICATE;
        }
    }
    verdict->shares[verdict->share_count++] = &valid->share;
    const lk_part_set parts = lk_share_parts(&valid->share);
    lk_bits_join(verdict->parts.bits, parts.bits, LK_PART_WORDS);
    return LK_NOTE_NONE;
}

lk_status lk_judge(lk_verdict *verdict, const lk_verified *verified, const lk_expected *expected,
                   lk_error *err)
{
    LK_TRY(LK_NEW(verdict->shares, verified->count, err));
    LK_TRY(LK_NEW(verdict->findings, verified->count, err));
    const lk_status settled = settle_deal(&verdict->manifest, verified, expected, err);
    for (size_t i = 0; i < verified->count; i++) {
        const lk_verified_share *each = &verified->shares[i];
        if (each->manifest != NULL) {
            verdict->findings[i] = settled == LK_OK ? count(verdict, each, expected) : LK_NOTE_NONE;
        } else {
            verdict->findings[i] = each->problem.status == LK_E_DECRYPT   ? LK_NOTE_ENCRYPTED
                                   : each->problem.status == LK_E_VERSION ? LK_NOTE_VERSION
                                                                          : LK_NOTE_DAMAGED;
        }
    }
    const lk_manifest *manifest = verdict->manifest;
    if (manifest != NULL) {
        verdict->sealed = find_sealed(verified, expected->sealed, &manifest->sealed);
        verdict->quorum =
            lk_access_covered_slot(&manifest->description.access, &verdict->parts) != SIZE_MAX;
    }
    return settled;
}

void lk_verdict_free(lk_verdict *verdict)
{
    for (size_t i = 0; i < verdict->note_count; i++) {
        lk_free(verdict->notes[i].message);
    }
    lk_free(verdict->notes);
    lk_free(verdict->findings);
    lk_free(verdict->shares);
    lk_buf_free(&verdict->progress);
    *verdict = (lk_verdict){0};
}
