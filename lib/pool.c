#include "lib/pool.h"

#include <stdio.h>

#include "core/base/memory.h"
#include "lib/explain_kit.h"
#include "lib/read/cards.h"
#include "lib/read/recover.h"
#include "lib/read/rivals.h"
#include "lib/read/strays.h"
#include "lib/read/unwrap.h"

/* Tries at mending, of which the worst card takes a million. A dealer serves others too. */
enum {
    CARD_BUDGET = 64 * 1000 * 1000,
    DEALER_CARD_BUDGET = 8 * 1000 * 1000
};

struct lk_pool {
    const lk_age_identities *identities;
    lk_expected expected;
    lk_share_inputs inputs;
    lk_verified verified;
    lk_verdict verdict;
    lk_evidence evidence;
    bool just_one;
    bool ran_out; /* of memory, so a share may be half kept or missing */
};

static const lk_hints plain_hints = {
    .without_key = "it is encrypted to its holder, and no key was given",
    .give_key = "add their holders' keys first",
    .choose_deal = "name the deal that you want",
    .unopened = "Add its key, leave out the encrypted files, or name the deal that you want.",
    .through_dealer = "Ask its operator to open a recovery.",
};

/* Passes a status on, and remembers a lack of memory. */
static lk_status watch(lk_pool *pool, lk_status status)
{
    pool->ran_out |= status == LK_E_MEMORY;
    return status;
}

lk_status lk_pool_new(lk_pool **pool, const lk_pool_options *options, lk_error *err)
{
    *pool = NULL;
    const lk_pool_options given = options != NULL ? *options : (lk_pool_options){0};
    lk_expected expected = {.manifest = given.manifest, .sealed = given.sealed};
    if (given.manifest != NULL) {
        expected.wanted = given.manifest->deal;
    } else if (given.deal != NULL) {
        LK_TRY(lk_deal_id_parse(&expected.wanted, given.deal, err));
    }
    lk_pool *made = NULL;
    LK_TRY(LK_NEW(made, 1, err));
    made->identities = given.identities;
    made->expected = expected;
    made->just_one = given.just_one;
    made->inputs.paper_budget = LK_PAPER_BUDGET;
    made->inputs.card_budget = given.sealed != NULL ? DEALER_CARD_BUDGET : CARD_BUDGET;
    made->evidence = (lk_evidence){&made->inputs,
                                   &made->verified,
                                   &made->expected,
                                   given.roster,
                                   given.hints != NULL ? given.hints : &plain_hints,
                                   false};
    *pool = made;
    return LK_OK;
}

void lk_pool_free(lk_pool *pool)
{
    if (pool != NULL) {
        lk_verdict_free(&pool->verdict);
        lk_verified_free(&pool->verified);
        lk_share_inputs_free(&pool->inputs);
        lk_free(pool->expected.revoked);
        lk_free(pool);
    }
}

void lk_pool_free_variable(lk_pool **pool)
{
    lk_pool_free(*pool);
}

static lk_unwrapping unwrapping(const lk_pool *pool, const char *source, bool found)
{
    return (lk_unwrapping){source, pool->identities, pool->evidence.hints->without_key, found};
}

static lk_status add(lk_pool *pool, const char *source, const void *bytes, size_t length,
                     bool found, lk_error *err)
{
    const lk_unwrapping how = unwrapping(pool, source, found);
    return watch(pool, lk_unwrap(&pool->inputs, &how, bytes, length, err));
}

lk_status lk_pool_add_found(lk_pool *pool, const char *source, const void *bytes, size_t length,
                            lk_error *err)
{
    return add(pool, source, bytes, length, true, err);
}

lk_status lk_pool_add(lk_pool *pool, const char *source, const void *bytes, size_t length,
                      lk_error *err)
{
    return add(pool, source, bytes, length, false, err);
}

lk_status lk_pool_add_token(lk_pool *pool, const char *source, const void *token, size_t length,
                            lk_error *err)
{
    const lk_block block = {LK_BLOCK_SHARE, LK_BLOCK_WHOLE, token, length};
    lk_share_input *input = NULL;
    LK_TRY(watch(pool, lk_inputs_add(&pool->inputs, source, &input, err)));
    return watch(pool, lk_input_set_block(input, &pool->inputs, &block, NULL, err));
}

lk_status lk_pool_add_unopened(lk_pool *pool, const char *source, const char *why, lk_error *err)
{
    LK_TRY(watch(pool, lk_inputs_add_unreadable(&pool->inputs, source, LK_E_SHARE, why, err)));
    pool->inputs.items[pool->inputs.count - 1].not_a_share = true;
    return LK_OK;
}

size_t lk_pool_size(const lk_pool *pool)
{
    return pool->inputs.count + pool->inputs.piece_count;
}

lk_status lk_pool_drop_strays(lk_pool *pool, size_t *dropped, lk_error *err)
{
    lk_verdict_free(&pool->verdict);
    if (pool->ran_out) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(watch(pool, lk_verify(&pool->verified, &pool->inputs, pool->expected.manifest, err)));
    *dropped += lk_strays_drop(&pool->inputs, &pool->verified, &pool->expected);
    return LK_OK;
}

lk_status lk_pool_revoke(lk_pool *pool, const char *holder, lk_error *err)
{
    lk_expected *expected = &pool->expected;
    LK_TRY(watch(pool, LK_GROW(expected->revoked, expected->revoked_count + 1, err)));
    lk_name *name = &expected->revoked[expected->revoked_count++];
    snprintf(name->text, sizeof name->text, "%s", holder);
    return LK_OK;
}

/* A card that stayed shut is a rival, as a share of another deal would be. */
static lk_status check_cards(const lk_pool *pool, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    const bool chosen = verdict->manifest == NULL || pool->expected.wanted.text[0] != '\0';
    const lk_share_input *rival =
        chosen ? NULL : lk_rival_card(&pool->inputs, &verdict->manifest->deal);
    if (rival == NULL) {
        return LK_OK;
    }
    lk_error words;
    const lk_note_kind kind = lk_explain_unopened_card(&words, &pool->inputs, rival->card);
    if (!verdict->quorum && kind != LK_NOTE_FOREIGN) {
        return LK_OK;
    }
    return LK_FAIL(err, kind == LK_NOTE_NO_KIT ? LK_E_DECRYPT : LK_E_MIXED_DEALS,
                   "The card in %s may be of another deal than the other shares, which are of deal "
                   "%s. Add its kit, leave it out, or %s.",
                   rival->source, verdict->manifest->deal.text, pool->evidence.hints->choose_deal);
}

static lk_status judge(lk_pool *pool, bool use_keyring, lk_error *err)
{
    lk_verdict_free(&pool->verdict);
    if (pool->ran_out) {
        return LK_NO_MEMORY(err);
    }
    const lk_unwrapping how = unwrapping(pool, "", false);
    LK_TRY(watch(pool,
                 lk_unwrap_entries(&pool->inputs, &how, &pool->expected.wanted, use_keyring, err)));
    LK_TRY(watch(pool, lk_cards_open(&pool->inputs, err)));
    LK_TRY(watch(pool, lk_verify(&pool->verified, &pool->inputs, pool->expected.manifest, err)));
    const lk_status judged = lk_judge(&pool->verdict, &pool->verified, &pool->expected, err);
    const lk_status explained = lk_explain(&pool->verdict, judged, &pool->evidence, err);
    if (explained != LK_E_MEMORY) {
        LK_TRY(check_cards(pool, err));
    }
    return explained;
}

/* gpg may ask for a PIN, so a kit's entries go to it only if they are needed or it was asked for.
 */
lk_status lk_pool_judge(lk_pool *pool, lk_error *err)
{
    const lk_status judged = judge(pool, false, err);
    if (pool->identities == NULL || pool->identities->hook == NULL || !lk_pool_has_kit(pool)) {
        return judged;
    }
    const bool needed =
        pool->just_one ? pool->inputs.count == 0 : judged != LK_OK || pool->identities->keyring;
    return needed && judged != LK_E_MEMORY ? judge(pool, true, err) : judged;
}

lk_status lk_pool_note_gaps(lk_pool *pool, lk_error *err)
{
    pool->evidence.notes_gaps = true;
    return lk_pool_judge(pool, err);
}

bool lk_pool_has_kit(const lk_pool *pool)
{
    return pool->inputs.entry_count > 0;
}

const lk_card *lk_pool_card(const lk_pool *pool, const lk_share *share)
{
    for (size_t i = 0; i < pool->inputs.count; i++) {
        const lk_card_input *card = pool->inputs.items[i].card;
        const bool its_own = i < pool->verified.count && &pool->verified.shares[i].share == share;
        if (card != NULL && (share == NULL || its_own)) {
            return &card->readings.items[card->chosen].card;
        }
    }
    return NULL;
}

const lk_verdict *lk_pool_verdict(const lk_pool *pool)
{
    return &pool->verdict;
}

bool lk_pool_has_decrypted(const lk_pool *pool)
{
    return pool->inputs.decrypted;
}

lk_status lk_pool_check_sealed(const lk_pool *pool, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    if (verdict->share_count == 0 || verdict->manifest->online_only || verdict->sealed != NULL) {
        return LK_OK;
    }
    return lk_explain_no_sealed(verdict, &pool->evidence, err);
}

lk_status lk_pool_check_unopened(const lk_pool *pool, lk_error *err)
{
    const bool compared = pool->expected.wanted.text[0] != '\0' || pool->inputs.decrypted;
    for (size_t i = 0; i < pool->verdict.note_count && !compared; i++) {
        const lk_note *note = &pool->verdict.notes[i];
        if (note->kind == LK_NOTE_ENCRYPTED) {
            return LK_FAIL(err, LK_E_DECRYPT,
                           "%s was not opened, so the other shares may be of another deal, with "
                           "another secret. %s",
                           note->source, pool->evidence.hints->unopened);
        }
    }
    const lk_manifest *manifest = pool->verdict.manifest;
    const lk_entry_input *rival =
        compared || manifest == NULL ? NULL : lk_rival_kit(&pool->inputs, &manifest->deal);
    if (rival != NULL) {
        return LK_FAIL(
            err, LK_E_MIXED_DEALS,
            "%s may be a kit of another deal than the shares, which are of deal %s. Leave "
            "out what does not belong, or %s.",
            rival->source, manifest->deal.text, pool->evidence.hints->choose_deal);
    }
    return LK_OK;
}

lk_status lk_pool_recover(lk_pool *pool, lk_buf *secret, lk_error *err)
{
    const lk_verdict *verdict = &pool->verdict;
    const lk_status judged = lk_pool_judge(pool, err);
    if (judged == LK_E_MEMORY || verdict->manifest == NULL) {
        return judged;
    }
    /* Said before anything else, because gathering more shares would be in vain. */
    if (verdict->manifest->online_only && verdict->sealed == NULL) {
        return LK_FAIL(err, LK_E_ONLINE_ONLY,
                       "Deal %s is online-only: only its dealer has the sealed secret. %s",
                       verdict->manifest->deal.text, pool->evidence.hints->through_dealer);
    }
    LK_TRY(judged);
    LK_TRY(lk_pool_check_sealed(pool, err));
    LK_AUTO_FREE const lk_holdings **holdings = NULL;
    LK_TRY(LK_NEW(holdings, verdict->share_count, err));
    /* The last copy of a part is used, and only a dealt one was checked by whoever signed it. */
    for (size_t i = 0, first = 0, last = verdict->share_count; i < verdict->share_count; i++) {
        const lk_share *share = verdict->shares[i];
        holdings[share->stands_for.text[0] != '\0' ? first++ : --last] = &share->holdings;
    }
    const lk_status status = lk_recover_holdings(secret, verdict->manifest, verdict->sealed,
                                                 holdings, verdict->share_count, err);
    for (size_t i = 0; status == LK_E_SHARE && i < verdict->share_count; i++) {
        if (lk_share_is_endorsed(&verdict->shares[i]->token)) {
            lk_error_prefix(err, "try without %s, whose appointment nobody could check",
                            verdict->shares[i]->holder.text);
        }
    }
    return status;
}

lk_status lk_pool_single(lk_pool *pool, lk_error *err)
{
    pool->just_one = true;
    const lk_verdict *verdict = &pool->verdict;
    const lk_status judged = lk_pool_judge(pool, err);
    if (judged == LK_E_MEMORY || judged == LK_E_MIXED_DEALS || judged == LK_E_LIMIT) {
        return judged;
    }
    if (verdict->share_count > 1) {
        return LK_FAIL(err, LK_E_USAGE, "expected one share, but found those of %zu holders",
                       verdict->share_count);
    }
    if (verdict->share_count == 1) {
        return LK_OK;
    }
    if (verdict->note_count == 0) {
        return lk_pool_has_kit(pool) ? judged : LK_FAIL(err, LK_E_SHARE, "no share was given");
    }
    const lk_note *note = verdict->notes;
    while (note->kind == LK_NOTE_REPAIRED && note + 1 < verdict->notes + verdict->note_count) {
        note++;
    }
    return LK_FAIL(err, lk_note_status(note->kind), "%s", note->message);
}
