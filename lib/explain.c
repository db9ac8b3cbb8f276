#include "lib/explain.h"

#include "core/base/memory.h"
#include "lib/advice.h"
#include "lib/explain_kit.h"
#include "lib/read/copies.h"

enum {
    MOST_NAMED = 4 /* deals or files in one error message */
};

static const struct {
    const char *name;
    lk_status status;
} note_kinds[] = {
    [LK_NOTE_DAMAGED] = {"damaged", LK_E_SHARE},
    [LK_NOTE_REVOKED] = {"revoked", LK_E_REVOKED},
    [LK_NOTE_ENCRYPTED] = {"encrypted", LK_E_DECRYPT},
    [LK_NOTE_NO_KIT] = {"no_kit", LK_E_DECRYPT},
    [LK_NOTE_VERSION] = {"later_version", LK_E_VERSION},
    [LK_NOTE_FOREIGN] = {"foreign", LK_E_FOREIGN_SHARE},
    [LK_NOTE_DUPLICATE] = {"duplicate", LK_E_NOT_ENOUGH},
    [LK_NOTE_REPAIRED] = {"repaired", LK_E_NOT_ENOUGH},
};

const char *lk_note_kind_name(lk_note_kind kind)
{
    return note_kinds[kind].name;
}

lk_status lk_note_status(lk_note_kind kind)
{
    return note_kinds[kind].status;
}

/*
 * Whether input `index` lacks a good block with this digest; if so, `flaw` gets words such as "the
 * LATINKEY MANIFEST block is cut off". With no digest, any block that decodes is good.
 */
static bool find_flaw(lk_error *flaw, const lk_evidence *evidence, size_t index, lk_block_kind kind,
                      const lk_digest *digest)
{
    const lk_share_input *input = &evidence->inputs->items[index];
    const lk_verified_block *block = lk_verified_block_of(evidence->verified, input, kind);
    const char *label = lk_block_label(kind);
    const lk_block_state state = input->blocks[kind].state;
    if (!input->blocks[kind].present) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is missing", label);
    } else if (state != LK_BLOCK_WHOLE) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is cut off (it has no %s line)", label,
                     state == LK_BLOCK_NO_END ? "END" : "BEGIN");
    } else if (block != NULL && block->problem.status != LK_OK) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is damaged (%s)", label,
                     block->problem.message);
    } else if (block != NULL && digest != NULL && !lk_digest_equal(&block->digest, digest)) {
        lk_error_set(flaw, LK_E_SHARE, "the %s block is altered or from another deal", label);
    } else {
        return false;
    }
    return true;
}

/* Blames the right block for a share that did not verify. */
static void blame(lk_error *words, const lk_evidence *evidence, size_t index)
{
    *words = evidence->verified->shares[index].problem;
    const lk_status why = words->status;
    if (why == LK_E_VERSION || evidence->inputs->items[index].unreadable.status != LK_OK) {
        return;
    }
    if (evidence->inputs->items[index].from_kit) {
        lk_explain_kit_share(words, evidence->verified, index);
    } else if (find_flaw(words, evidence, index, LK_BLOCK_SHARE, NULL)) {
        lk_error_set(words, why, "%s. Copy the whole file again", words->message);
    } else if (why == LK_E_NOT_FOUND &&
               find_flaw(words, evidence, index, LK_BLOCK_MANIFEST, NULL)) {
        lk_error_set(words, why,
                     "%s, and no other share brings a good copy. Add another share of this deal",
                     words->message);
    } else {
        lk_error_set(words, why, "the LATINKEY SHARE block is damaged (%s). " LK_ASK_AGAIN,
                     words->message);
    }
}

static lk_status add_note(lk_verdict *verdict, const lk_evidence *evidence, size_t index,
                          lk_note_kind kind, const lk_error *words, lk_error *err)
{
    const lk_share_input *input = &evidence->inputs->items[index];
    const lk_verified_share *share = &evidence->verified->shares[index];
    LK_AUTO(lk_buf) message = {0};
    lk_buf_add_text(&message, input->source);
    if (input->number > 0) {
        lk_buf_printf(&message, ", share %zu", input->number);
    }
    lk_buf_printf(&message, ": %s.", words->message);
    LK_TRY(lk_buf_check(&message, err));
    LK_TRY(LK_GROW(verdict->notes, verdict->note_count + 1, err));
    verdict->notes[verdict->note_count++] =
        (lk_note){kind, input->source, share->manifest != NULL ? share->share.holder.text : NULL,
                  (char *)message.data};
    message = (lk_buf){0};
    return LK_OK;
}

static lk_status note_repair(lk_verdict *verdict, const lk_evidence *evidence, size_t index,
                             lk_block_kind kind, const lk_digest *digest, lk_error *err)
{
    lk_error words;
    /* A dealer has its own copies, so clients send it the share's block alone. */
    const bool left_out = evidence->expected->manifest != NULL &&
                          !evidence->inputs->items[index].blocks[kind].present;
    if (left_out || !find_flaw(&words, evidence, index, kind, digest)) {
        return LK_OK;
    }
    lk_error_set(&words, LK_OK, "%s. The share still counts, with a good copy of that block",
                 words.message);
    return add_note(verdict, evidence, index, LK_NOTE_REPAIRED, &words, err);
}

static lk_status note_repairs(lk_verdict *verdict, const lk_evidence *evidence, size_t index,
                              lk_error *err)
{
    const lk_manifest *manifest = verdict->manifest;
    const lk_share_input *input = &evidence->inputs->items[index];
    if (input->mended.status != LK_OK) {
        LK_TRY(add_note(verdict, evidence, index, LK_NOTE_REPAIRED, &input->mended, err));
    }
    /* Paper says that one holder's copy of the public blocks will do. */
    if (manifest == NULL || input->from_kit || (input->on_paper && !evidence->notes_gaps)) {
        return LK_OK;
    }
    if (input->gaps.status != LK_OK) {
        lk_error words;
        lk_error_set(&words, LK_OK, "%s. The share still counts, with another sheet's lines",
                     input->gaps.message);
        LK_TRY(add_note(verdict, evidence, index, LK_NOTE_REPAIRED, &words, err));
    }
    LK_TRY(note_repair(verdict, evidence, index, LK_BLOCK_MANIFEST, &manifest->digest, err));
    if (manifest->online_only || verdict->sealed == NULL) {
        return LK_OK;
    }
    return note_repair(verdict, evidence, index, LK_BLOCK_SEALED, &manifest->sealed, err);
}

/* An online-only deal's sealed secret, as its dealer exports it, comes in a file with no share. */
static bool is_export(const lk_verdict *verdict, const lk_share_input *input)
{
    return verdict->manifest != NULL && verdict->manifest->online_only &&
           input->blocks[LK_BLOCK_SEALED].present && !input->blocks[LK_BLOCK_SHARE].present &&
           !input->blocks[LK_BLOCK_MANIFEST].present;
}

static lk_status note_finding(lk_verdict *verdict, const lk_evidence *evidence, size_t index,
                              lk_error *err)
{
    const lk_verified_share *share = &evidence->verified->shares[index];
    const char *holder = share->share.holder.text;
    const lk_share_input *input = &evidence->inputs->items[index];
    lk_error words;
    if (input->card != NULL && !input->from_kit) {
        const lk_note_kind kind = lk_explain_unopened_card(&words, evidence->inputs, input->card);
        return add_note(verdict, evidence, index, kind, &words, err);
    }
    if (input->card != NULL && share->manifest != NULL && lk_explain_mending(&words, input->card)) {
        LK_TRY(add_note(verdict, evidence, index, LK_NOTE_REPAIRED, &words, err));
    }
    switch (verdict->findings[index]) {
    case LK_NOTE_NONE:
        return note_repairs(verdict, evidence, index, err);
    case LK_NOTE_FOREIGN:
        lk_error_set(&words, LK_OK, "it is %s's share of deal %s, not of deal %s", holder,
                     share->manifest->deal.text, evidence->expected->wanted.text);
        break;
    case LK_NOTE_REVOKED:
        lk_error_set(&words, LK_OK, "%s's share has been revoked", holder);
        break;
    case LK_NOTE_DUPLICATE:
        lk_error_set(&words, LK_OK, "%s's share is given twice; the duplicate counts once", holder);
        break;
    default:
        if (!is_export(verdict, input)) {
            blame(&words, evidence, index);
        } else if (!find_flaw(&words, evidence, index, LK_BLOCK_SEALED,
                              &verdict->manifest->sealed)) {
            return LK_OK;
        }
    }
    return add_note(verdict, evidence, index, verdict->findings[index], &words, err);
}

static lk_status write_progress(lk_verdict *verdict, const lk_evidence *evidence, lk_error *err)
{
    LK_AUTO_FREE const lk_name **names = NULL;
    LK_TRY(LK_NEW(names, verdict->share_count, err));
    for (size_t i = 0; i < verdict->share_count; i++) {
        names[i] = &verdict->shares[i]->holder;
    }
    lk_buf_add_text(&verdict->progress, verdict->share_count == 0 ? "have none" : "have ");
    lk_names_list(&verdict->progress, names, verdict->share_count, " and ");
    lk_buf_add_text(&verdict->progress, verdict->quorum ? ". That is enough." : ".");
    if (verdict->manifest != NULL && !verdict->quorum) {
        const lk_access *roster =
            evidence->roster != NULL ? evidence->roster : &verdict->manifest->description.access;
        lk_holder_set unavailable = {0};
        for (size_t i = 0; i < roster->holder_count; i++) {
            if (lk_is_revoked(evidence->expected, &roster->holders[i])) {
                lk_bits_add(unavailable.bits, i);
            }
        }
        const lk_advice advice = lk_advice_for(roster, &verdict->parts, &unavailable);
        lk_buf_add_byte(&verdict->progress, ' ');
        lk_advice_write(&verdict->progress, &advice, roster);
    }
    return lk_buf_check(&verdict->progress, err);
}

static lk_status refuse_later_version(const lk_evidence *evidence, lk_error *err)
{
    size_t first = 0;
    while (evidence->verified->shares[first].problem.status != LK_E_VERSION) {
        first++;
    }
    return LK_FAIL(err, LK_E_VERSION, "%s: %s", evidence->inputs->items[first].source,
                   evidence->verified->shares[first].problem.message);
}

static lk_status refuse_mixed(const lk_evidence *evidence, lk_error *err)
{
    const lk_manifest *named[MOST_NAMED];
    size_t count = 0;
    lk_error deals = {0};
    for (size_t i = 0; i < evidence->verified->count && count < MOST_NAMED; i++) {
        const lk_manifest *manifest = evidence->verified->shares[i].manifest;
        bool fresh = lk_is_wanted(evidence->expected, manifest);
        for (size_t j = 0; j < count && fresh; j++) {
            fresh = !lk_digest_equal(&named[j]->digest, &manifest->digest);
        }
        if (fresh) {
            lk_error_set(&deals, LK_OK, "%s%s%s is of deal %s", deals.message,
                         count == 0 ? "" : ", ", evidence->inputs->items[i].source,
                         manifest->deal.text);
            named[count++] = manifest;
        }
    }
    return LK_FAIL(err, LK_E_MIXED_DEALS,
                   "The shares are of different deals: %s. Leave out those that do not belong, or "
                   "%s.",
                   deals.message, evidence->hints->choose_deal);
}

/* A file of another kind is not called damaged, though programs know its note by that name. */
static const char *word_for(const lk_note *note, const lk_share_inputs *inputs)
{
    for (size_t i = 0; i < inputs->count; i++) {
        if (inputs->items[i].source == note->source && inputs->items[i].not_a_share) {
            return "not read";
        }
    }
    return lk_note_kind_name(note->kind);
}

static lk_status refuse_too_few(const lk_verdict *verdict, const lk_evidence *evidence,
                                lk_error *err)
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
                         word_for(each, evidence->inputs));
        } else if (named == MOST_NAMED) {
            lk_error_set(&aside, LK_OK, "%s and more", aside.message);
        }
        named++;
    }
    const lk_status status = lk_note_status(worst);
    const char *progress = lk_buf_text(&verdict->progress);
    if (worst == LK_NOTE_ENCRYPTED) {
        return LK_FAIL(err, status, "Not enough shares%s: %s To open encrypted shares, %s.",
                       aside.message, progress, evidence->hints->give_key);
    }
    return LK_FAIL(err, status, "Not enough shares%s: %s%s", aside.message, progress,
                   worst == LK_NOTE_NO_KIT ? " Cards need their kit." : "");
}

lk_status lk_explain(lk_verdict *verdict, lk_status judged, const lk_evidence *evidence,
                     lk_error *err)
{
    if (judged == LK_E_MEMORY) {
        return judged;
    }
    for (size_t i = 0; i < evidence->verified->count; i++) {
        if (!lk_is_mere_copy(evidence->inputs, evidence->verified, verdict->findings, i)) {
            LK_TRY(note_finding(verdict, evidence, i, err));
        }
    }
    if (judged != LK_OK) {
        return judged == LK_E_VERSION ? refuse_later_version(evidence, err)
                                      : refuse_mixed(evidence, err);
    }
    LK_TRY(write_progress(verdict, evidence, err));
    if (evidence->inputs->count == 0 && evidence->inputs->entry_count > 0) {
        return lk_explain_kit_alone(evidence->inputs, err);
    }
    return verdict->quorum ? LK_OK : refuse_too_few(verdict, evidence, err);
}

lk_status lk_explain_no_sealed(const lk_verdict *verdict, const lk_evidence *evidence,
                               lk_error *err)
{
    size_t first = 0;
    while (verdict->findings[first] != LK_NOTE_NONE) {
        first++;
    }
    if (evidence->inputs->items[first].from_kit) {
        return LK_FAIL(err, LK_E_SHARE,
                       "The kit's LATINKEY SEALED SECRET block is missing or damaged. Add another "
                       "copy of the kit.");
    }
    lk_error flaw = {0};
    find_flaw(&flaw, evidence, first, LK_BLOCK_SEALED, &verdict->manifest->sealed);
    return LK_FAIL(err, LK_E_SHARE,
                   "%s: %s, and no other share brings a good copy. Add another share of this deal.",
                   evidence->inputs->items[first].source, flaw.message);
}
