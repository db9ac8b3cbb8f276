/* Which deal a pool is about, which shares count, and what to tell the user. */
#include <string.h>

#include "core/base/memory.h"
#include "lib/advice.h"
#include "proto/share/pool_state.h"

enum {
    MOST_NAMED = 4 /* deals or files in one error message */
};

static lk_status note(lk_verdict *verdict, const lk_arrival *arrival, lk_note_kind kind,
                      const lk_error *words, lk_error *err)
{
    lk_note *notes = lk_grow(verdict->notes, verdict->note_count + 1, sizeof *notes);
    if (notes == NULL) {
        return LK_NO_MEMORY(err);
    }
    verdict->notes = notes;
    lk_buf message = {0};
    lk_buf_add_text(&message, arrival->source);
    if (arrival->number > 0) {
        lk_buf_printf(&message, ", share %zu", arrival->number);
    }
    lk_buf_printf(&message, ": %s.", words->message);
    if (message.failed) {
        lk_buf_free(&message);
        return LK_NO_MEMORY(err);
    }
    notes[verdict->note_count++] = (lk_note){
        kind, arrival->source, arrival->manifest != NULL ? arrival->share.holder.text : NULL,
        (char *)message.data};
    return LK_OK;
}

static bool same_deal(const lk_manifest *a, const lk_manifest *b)
{
    return a != NULL && b != NULL && lk_digest_equal(&a->digest, &b->digest);
}

static bool is_candidate(const lk_pool *pool, const lk_arrival *arrival)
{
    return arrival->manifest != NULL &&
           (pool->wanted.text[0] == '\0' ||
            strcmp(pool->wanted.text, arrival->manifest->deal.text) == 0);
}

/* Leaves the verdict without a manifest if there are several: a planted share must not win. */
static lk_status settle_deal(lk_pool *pool, lk_error *err)
{
    const lk_arrival *firsts[MOST_NAMED];
    size_t count = 0;
    for (const lk_arrival *each = pool->arrivals; each != NULL && count < MOST_NAMED;
         each = each->next) {
        if (pool->wanted.text[0] == '\0' && each->manifest == NULL &&
            each->problem.status == LK_E_VERSION) {
            return LK_FAIL(err, LK_E_VERSION, "%s: %s", each->source, each->problem.message);
        }
        bool fresh = pool->options.manifest == NULL && is_candidate(pool, each);
        for (size_t i = 0; i < count && fresh; i++) {
            fresh = !same_deal(firsts[i]->manifest, each->manifest);
        }
        if (fresh) {
            firsts[count++] = each;
        }
    }
    if (count <= 1) {
        pool->verdict.manifest = count == 1 ? firsts[0]->manifest : pool->options.manifest;
        return LK_OK;
    }
    lk_error deals = {0};
    for (size_t i = 0; i < count; i++) {
        lk_error_set(&deals, LK_OK, "%s%s%s is of deal %s", deals.message, i == 0 ? "" : ", ",
                     firsts[i]->source, firsts[i]->manifest->deal.text);
    }
    return LK_FAIL(err, LK_E_MIXED_DEALS,
                   "The shares are of different deals: %s. Leave out those that do not belong, or "
                   "choose one deal with --deal ID.",
                   deals.message);
}

static const lk_buf *find_sealed(const lk_pool *pool, const lk_digest *digest)
{
    const lk_buf *stored = pool->options.sealed;
    if (stored != NULL) {
        const lk_digest actual = lk_digest_of(stored->data, stored->length);
        if (lk_digest_equal(&actual, digest)) {
            return stored;
        }
    }
    for (const lk_copy *copy = pool->copies; copy != NULL; copy = copy->next) {
        if (copy->kind == LK_BLOCK_SEALED && copy->problem.status == LK_OK &&
            lk_digest_equal(&copy->digest, digest)) {
            return &copy->sealed;
        }
    }
    return NULL;
}

static bool is_revoked(const lk_pool *pool, const lk_name *holder)
{
    bool revoked = false;
    for (size_t i = 0; i < pool->revoked_count && !revoked; i++) {
        revoked = strcmp(pool->revoked[i].text, holder->text) == 0;
    }
    return revoked;
}

static bool is_counted(const lk_verdict *verdict, const lk_name *holder)
{
    bool counted = false;
    for (size_t i = 0; i < verdict->share_count && !counted; i++) {
        counted = strcmp(verdict->shares[i]->holder.text, holder->text) == 0;
    }
    return counted;
}

static lk_status note_repair(lk_pool *pool, const lk_arrival *arrival, lk_block_kind kind,
                             const lk_digest *digest, lk_error *err)
{
    lk_error words;
    /* A dealer has its own copies, so clients send it the share's block alone. */
    const bool left_out = pool->options.manifest != NULL && !arrival->blocks[kind].present;
    if (left_out || !lk_arrival_flaw(&words, arrival, kind, digest)) {
        return LK_OK;
    }
    lk_error_set(&words, LK_OK, "%s. The share still counts, with a good copy of that block",
                 words.message);
    return note(&pool->verdict, arrival, LK_NOTE_REPAIRED, &words, err);
}

static lk_status count_arrival(lk_pool *pool, const lk_arrival *arrival, lk_error *err)
{
    lk_verdict *verdict = &pool->verdict;
    const lk_manifest *manifest = verdict->manifest;
    const lk_name *holder = &arrival->share.holder;
    lk_error words;
    if (!same_deal(arrival->manifest, manifest)) {
        lk_error_set(&words, LK_OK, "it is %s's share of deal %s, not of deal %s", holder->text,
                     arrival->manifest->deal.text, pool->wanted.text);
        return note(verdict, arrival, LK_NOTE_FOREIGN, &words, err);
    }
    if (is_revoked(pool, holder)) {
        lk_error_set(&words, LK_OK, "%s's share has been revoked", holder->text);
        return note(verdict, arrival, LK_NOTE_REVOKED, &words, err);
    }
    if (is_counted(verdict, holder)) {
        lk_error_set(&words, LK_OK, "%s's share is given twice; the duplicate counts once",
                     holder->text);
        return note(verdict, arrival, LK_NOTE_DUPLICATE, &words, err);
    }
    verdict->shares[verdict->share_count++] = &arrival->share;
    const lk_part_set parts = lk_share_parts(&arrival->share);
    lk_bits_join(verdict->parts.bits, parts.bits, LK_PART_WORDS);
    const lk_status status = note_repair(pool, arrival, LK_BLOCK_MANIFEST, &manifest->digest, err);
    return status != LK_OK || manifest->online_only || verdict->sealed == NULL
               ? status
               : note_repair(pool, arrival, LK_BLOCK_SEALED, &manifest->sealed, err);
}

static lk_status write_progress(lk_pool *pool, lk_error *err)
{
    lk_verdict *verdict = &pool->verdict;
    const lk_name **names = lk_alloc(verdict->share_count, sizeof(const lk_name *));
    if (names == NULL) {
        return LK_NO_MEMORY(err);
    }
    for (size_t i = 0; i < verdict->share_count; i++) {
        names[i] = &verdict->shares[i]->holder;
    }
    lk_buf_add_text(&verdict->progress, verdict->share_count == 0 ? "have none" : "have ");
    lk_names_list(&verdict->progress, names, verdict->share_count, " and ");
    lk_buf_add_text(&verdict->progress, verdict->quorum ? ". That is enough." : ".");
    lk_free(names);
    if (verdict->manifest != NULL && !verdict->quorum) {
        const lk_access *roster = pool->options.roster != NULL
                                      ? pool->options.roster
                                      : &verdict->manifest->description.access;
        lk_holder_set unavailable = {0};
        for (size_t i = 0; i < roster->holder_count; i++) {
            if (is_revoked(pool, &roster->holders[i])) {
                lk_bits_add(unavailable.bits, i);
            }
        }
        const lk_advice advice = lk_advice_for(roster, &verdict->parts, &unavailable);
        lk_buf_add_byte(&verdict->progress, ' ');
        lk_advice_write(&verdict->progress, &advice, roster);
    }
    return lk_buf_check(&verdict->progress, err);
}

static lk_status refuse_too_few(const lk_verdict *verdict, lk_error *err)
{
    if (verdict->share_count == 0 && verdict->note_count == 0) {
        return LK_FAIL(err, LK_E_NOT_ENOUGH,
                       "Not enough shares: found none. Give the share files, or the folder that "
                       "directly holds them.");
    }
    /* The kinds are in order of weight. Other deals' shares matter only if there are no others. */
    lk_note_kind worst = LK_NOTE_DUPLICATE;
    lk_error aside = {0};
    size_t named = 0;
    for (size_t i = 0; i < verdict->note_count; i++) {
        const lk_note *each = &verdict->notes[i];
        if (each->kind >= LK_NOTE_DUPLICATE) {
            continue;
        }
        if (each->kind < worst && (each->kind != LK_NOTE_FOREIGN || verdict->share_count == 0)) {
            worst = each->kind;
        }
        if (named < MOST_NAMED) {
            lk_error_set(&aside, LK_OK, "%s%s%s (%s)", aside.message,
                         named == 0 ? " after setting aside " : ", ", each->source,
                         lk_note_kind_name(each->kind));
        } else if (named == MOST_NAMED) {
            lk_error_set(&aside, LK_OK, "%s and more", aside.message);
        }
        named++;
    }
    const lk_status status = lk_note_status(worst);
    return LK_FAIL(
        err, status, "Not enough shares%s: %s%s", aside.message, lk_buf_text(&verdict->progress),
        worst == LK_NOTE_ENCRYPTED ? " To open encrypted shares, pass --identity FILE." : "");
}

/* A file from `latinkeyd export-sealed` has no share. It gets a note only if it is of no use. */
static lk_status count_export(lk_verdict *verdict, const lk_arrival *arrival, lk_error *err)
{
    lk_error flaw;
    return lk_arrival_flaw(&flaw, arrival, LK_BLOCK_SEALED, &verdict->manifest->sealed)
               ? note(verdict, arrival, LK_NOTE_DAMAGED, &flaw, err)
               : LK_OK;
}

static bool is_export(const lk_verdict *verdict, const lk_arrival *arrival)
{
    return verdict->manifest != NULL && verdict->manifest->online_only &&
           arrival->blocks[LK_BLOCK_SEALED].present && !arrival->blocks[LK_BLOCK_SHARE].present &&
           !arrival->blocks[LK_BLOCK_MANIFEST].present;
}

static lk_status count_all(lk_pool *pool, bool settled, lk_error *err)
{
    lk_verdict *verdict = &pool->verdict;
    verdict->shares = lk_alloc(pool->arrival_count, sizeof(const lk_share *));
    lk_status status = verdict->shares == NULL ? LK_NO_MEMORY(err) : LK_OK;
    for (const lk_arrival *each = pool->arrivals; each != NULL && status == LK_OK;
         each = each->next) {
        const lk_status why = each->problem.status;
        if (is_export(verdict, each)) {
            status = count_export(verdict, each, err);
        } else if (each->manifest == NULL) {
            status = note(verdict, each,
                          why == LK_E_DECRYPT   ? LK_NOTE_ENCRYPTED
                          : why == LK_E_VERSION ? LK_NOTE_VERSION
                                                : LK_NOTE_DAMAGED,
                          &each->problem, err);
        } else if (settled) {
            status = count_arrival(pool, each, err);
        }
    }
    return status;
}

lk_status lk_pool_judge(lk_pool *pool, lk_error *err)
{
    lk_verdict *verdict = &pool->verdict;
    lk_verdict_clear(verdict);
    lk_status status = LK_OK;
    for (lk_arrival *each = pool->arrivals; each != NULL && status == LK_OK; each = each->next) {
        status = lk_arrival_verify(each, pool, err);
    }
    if (status != LK_OK) {
        return status;
    }
    const lk_status settled = settle_deal(pool, err);
    const lk_manifest *manifest = verdict->manifest;
    verdict->sealed = manifest == NULL ? NULL : find_sealed(pool, &manifest->sealed);
    status = count_all(pool, settled == LK_OK, err);
    if (status != LK_OK || settled != LK_OK) {
        return status != LK_OK ? status : settled;
    }
    verdict->quorum = manifest != NULL && lk_access_covered_slot(&manifest->description.access,
                                                                 &verdict->parts) != SIZE_MAX;
    status = write_progress(pool, err);
    return status != LK_OK || verdict->quorum ? status : refuse_too_few(verdict, err);
}

void lk_verdict_clear(lk_verdict *verdict)
{
    for (size_t i = 0; i < verdict->note_count; i++) {
        lk_free(verdict->notes[i].message);
    }
    lk_free(verdict->notes);
    lk_free(verdict->shares);
    lk_buf_free(&verdict->progress);
    *verdict = (lk_verdict){0};
}
