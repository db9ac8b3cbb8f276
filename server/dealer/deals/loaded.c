#include "server/dealer/deals/loaded.h"

#include <stdio.h>
#include <string.h>

#include "host/hints.h"
#include "proto/share/roster.h"
#include "proto/text/text.h"
#include "server/dealer/deals/wrap.h"

lk_status lk_deal_id_find(lk_deal_id *id, const char *text, lk_error *err)
{
    if (lk_deal_id_parse(id, text, NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "there is no such deal: an id has 32 hexadecimal digits, as `latinkey "
                       "list` shows");
    }
    return LK_OK;
}

lk_status lk_deal_damaged(const char *id, const char *what, lk_error *err)
{
    return LK_FAIL(
        err, LK_E_STORAGE,
        "the stored record of deal %s is damaged: %s; restore the database from a backup",
        lk_text_brief(id).text, what);
}

static bool add_to_roster(lk_access *roster, const lk_access *dealt, size_t index,
                          const lk_stored_holder *holder)
{
    snprintf(roster->holders[index].text, sizeof roster->holders[index].text, "%s", holder->name);
    for (size_t i = 0; i < holder->part_count; i++) {
        if (holder->parts[i].part >= roster->part_count) {
            return false;
        }
        lk_bits_add(roster->parts[holder->parts[i].part].bits, index);
    }
    for (size_t part = 0; holder->revoked != 0 && part < roster->part_count; part++) {
        lk_bits_remove(roster->parts[part].bits, index);
    }
    return index >= dealt->holder_count || strcmp(dealt->holders[index].text, holder->name) == 0;
}

static lk_status build_roster(lk_loaded_deal *deal, lk_error *err)
{
    const lk_access *dealt = &deal->manifest.description.access;
    const size_t count = deal->stored.holder_count;
    if (count < dealt->holder_count || count > LK_MAX_ROSTER) {
        return lk_deal_damaged(deal->stored.id, "it has the wrong number of holders", err);
    }
    lk_access *roster = &deal->roster;
    LK_TRY(lk_access_init(roster, count, dealt->part_count, dealt->slot_count, err));
    LK_TRY(lk_access_copy_committees(roster, dealt, err));
    memcpy(roster->parts, dealt->parts, dealt->part_count * sizeof *dealt->parts);
    memcpy(roster->slots, dealt->slots, dealt->slot_count * sizeof *dealt->slots);
    for (size_t i = 0; i < count; i++) {
        if (!add_to_roster(roster, dealt, i, &deal->stored.holders[i])) {
            return lk_deal_damaged(deal->stored.id, "a holder does not match the manifest", err);
        }
    }
    return LK_OK;
}

lk_status lk_loaded_deal_read(lk_loaded_deal *deal, const lk_dealer *dealer, lk_error *err)
{
    const lk_stored_deal *stored = &deal->stored;
    lk_status status = lk_manifests_borrow(&deal->manifest, &deal->loan, stored->manifest, err);
    if (status == LK_E_MEMORY || status == LK_E_VERSION) {
        return status;
    }
    /* Whoever can write to the database must not be able to plant a deal of their own in it. */
    if (status != LK_OK || strcmp(deal->manifest.deal.text, stored->id) != 0 ||
        lk_dealer_signer(dealer, &deal->manifest.inviter) == NULL) {
        return lk_deal_damaged(stored->id, "its manifest is not one that this dealer signed for it",
                               err);
    }
    if (deal->manifest.online_only && stored->upgraded) {
        lk_sealed_unwrap(&deal->sealed, dealer, stored);
    } else if (stored->sealed_length > 0) {
        lk_buf_add(&deal->sealed, stored->sealed, stored->sealed_length);
    }
    LK_TRY(lk_buf_check(&deal->sealed, err));
    return build_roster(deal, err);
}

lk_status lk_loaded_deal_load(lk_loaded_deal *deal, const lk_dealer *dealer, const char *id,
                              unsigned with, lk_error *err)
{
    LK_TRY(lk_store_load_deal(dealer->store, &deal->stored, id,
                              with | LK_WITH_MANIFEST | LK_WITH_HOLDERS, err));
    return lk_loaded_deal_read(deal, dealer, err);
}

lk_status lk_loaded_deal_fetch(lk_tx *tx, lk_loaded_deal *deal, const lk_dealer *dealer,
                               const char *id, unsigned with, lk_error *err)
{
    LK_TRY(lk_deals_load(tx, &deal->stored, id, with | LK_WITH_MANIFEST | LK_WITH_HOLDERS, err));
    return lk_loaded_deal_read(deal, dealer, err);
}

lk_status lk_loaded_deal_check_sealed(const lk_loaded_deal *deal, lk_error *err)
{
    const lk_digest found = lk_digest_of(deal->sealed.data, deal->sealed.length);
    if (!lk_digest_equal(&found, &deal->manifest.sealed)) {
        return lk_deal_damaged(deal->stored.id, "its sealed secret does not match the manifest",
                               err);
    }
    return LK_OK;
}

bool lk_stored_text_is(const char *stored, const char *text)
{
    return strcmp(stored, text == NULL ? "" : text) == 0;
}

/* What a column says otherwise than the manifest, or NULL. */
static const char *wrong_column(const lk_stored_deal *stored, const lk_manifest *manifest)
{
    if (stored->online_only != manifest->online_only) {
        return "it differs from the manifest on being online-only";
    }
    if (stored->blind != manifest->blind || stored->delay != manifest->delay ||
        stored->drill_every != manifest->drill_every) {
        return "it differs from the manifest on being blind, on its delay or on its drills";
    }
    if (!lk_stored_text_is(stored->policy, manifest->policy)) {
        return "its policy is not the manifest's";
    }
    if (!lk_stored_text_is(stored->label, manifest->label)) {
        return "its label is not the manifest's";
    }
    if (stored->revision < 1) {
        return "its revision is impossible";
    }
    if (stored->created != manifest->issued) {
        return "its date is not the manifest's";
    }
    /* A retry replaces a deal too, without a word in the manifest. */
    const bool rotated = manifest->replaces.text[0] != '\0';
    if (rotated ? !lk_stored_text_is(stored->replaces, manifest->replaces.text)
                : stored->state == LK_DEAL_PENDING) {
        return "it differs from the manifest on the deal that it replaces";
    }
    return stored->miscounted ? "it has the wrong number of holders" : NULL;
}

static lk_part_set issued_parts(const lk_loaded_deal *deal, size_t index)
{
    const lk_access *dealt = &deal->manifest.description.access;
    const lk_stored_holder *holder = &deal->stored.holders[index];
    lk_holder_set alone = {0};
    lk_bits_add(alone.bits, index);
    lk_part_set parts = lk_access_parts_of(dealt, &alone);
    for (size_t i = 0; i < holder->part_count; i++) {
        lk_bits_add(parts.bits, holder->parts[i].part);
    }
    return parts;
}

/* An appointee has exactly the parts of an earlier holder. */
static bool holder_fits(const lk_loaded_deal *deal, size_t index)
{
    const lk_stored_holder *holder = &deal->stored.holders[index];
    if (index < deal->manifest.description.access.holder_count) {
        return holder->appointed == 0 && holder->part_count == 0 && holder->stands_for[0] == '\0';
    }
    const size_t model = lk_access_find(&deal->roster, holder->stands_for);
    if (model >= index) {
        return false;
    }
    const lk_part_set own = issued_parts(deal, index);
    const lk_part_set wanted = issued_parts(deal, model);
    return memcmp(&own, &wanted, sizeof own) == 0;
}

static lk_status check_signed_roster(const lk_loaded_deal *deal, lk_error *err)
{
    lk_public_key keys[LK_MAX_HOLDERS];
    const lk_status status = lk_roster_read(keys, &deal->manifest, deal->stored.roster, err);
    bool good = status == LK_OK;
    for (size_t i = 0; good && i < deal->manifest.description.access.holder_count; i++) {
        good = memcmp(&keys[i], deal->stored.holders[i].possession_key, sizeof keys[i]) == 0;
    }
    return good || status == LK_E_MEMORY
               ? status
               : lk_deal_damaged(deal->stored.id, "its holders' keys are not its roster's", err);
}

lk_status lk_loaded_deal_check_relayed(const lk_loaded_deal *deal, lk_error *err)
{
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        if (deal->stored.holders[i].entry_awaited && deal->stored.holders[i].revoked == 0) {
            return LK_FAIL(err, LK_E_STORAGE,
                           "the kit of deal %s never got the entry for the key of %s; %s",
                           deal->stored.id, deal->roster.holders[i].text,
                           deal->stored.state == LK_DEAL_PENDING
                               ? "collect its rotation again, or rotate anew"
                               : "revoke that holder, or retire the deal and deal again");
        }
    }
    return LK_OK;
}

lk_status lk_loaded_deal_verify(const lk_loaded_deal *deal, lk_error *err)
{
    const lk_stored_deal *stored = &deal->stored;
    const char *wrong = wrong_column(stored, &deal->manifest);
    if (wrong != NULL) {
        return lk_deal_damaged(stored->id, wrong, err);
    }
    for (size_t i = 0; i < stored->holder_count; i++) {
        if (!holder_fits(deal, i)) {
            return lk_deal_damaged(stored->id, "a holder does not match the manifest", err);
        }
    }
    LK_TRY(deal->manifest.blind ? check_signed_roster(deal, err) : LK_OK);
    if (stored->erased != 0 && stored->state == LK_DEAL_RETIRED) {
        return LK_OK;
    }
    LK_TRY(lk_loaded_deal_check_sealed(deal, err));
    for (size_t i = 0; i < stored->holder_count; i++) {
        if (lk_bits_has(stored->entries_lost.bits, i)) {
            char what[LK_MAX_NAME + 64];
            snprintf(what, sizeof what, "its kit has lost the entry of %s",
                     deal->roster.holders[i].text);
            return lk_deal_damaged(stored->id, what, err);
        }
    }
    /* A rotation may wait for days to be collected, and only then are its entries relayed. */
    return stored->state == LK_DEAL_ACTIVE ? lk_loaded_deal_check_relayed(deal, err) : LK_OK;
}

lk_status lk_deal_in_force(const char *id, lk_deal_state state, lk_error *err)
{
    if (state == LK_DEAL_RETIRED) {
        return LK_FAIL(
            err, LK_E_DEAL_RETIRED,
            "deal %s is retired; if it was rotated, use the shares of the deal that replaced it",
            id);
    }
    return LK_OK;
}

lk_status lk_loaded_deal_pool(lk_pool **pool, const lk_loaded_deal *deal, lk_error *err)
{
    const lk_pool_options options = {.manifest = &deal->manifest,
                                     .sealed = deal->sealed.length > 0 ? &deal->sealed : NULL,
                                     .roster = &deal->roster,
                                     .hints = &lk_command_hints};
    LK_TRY(lk_pool_new(pool, &options, err));
    for (size_t i = 0; i < deal->stored.holder_count; i++) {
        if (deal->stored.holders[i].revoked != 0) {
            LK_TRY(lk_pool_revoke(*pool, deal->stored.holders[i].name, err));
        }
    }
    return LK_OK;
}

void lk_loaded_deal_free(lk_loaded_deal *deal)
{
    lk_stored_deal_free(&deal->stored);
    lk_manifests_release(deal->loan);
    lk_buf_free(&deal->sealed);
    lk_access_free(&deal->roster);
    *deal = (lk_loaded_deal){0};
}

lk_status lk_successor_load(lk_tx *tx, lk_stored_deal *next, const char *id, lk_error *err)
{
    const lk_status status = lk_deals_load_successor(tx, next, id, err);
    if (status == LK_E_NOT_FOUND) {
        lk_stored_deal_free(next);
        return LK_OK;
    }
    return status;
}

const lk_stored_holder *lk_holder_named(const lk_stored_deal *deal, const char *name)
{
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (strcmp(deal->holders[i].name, name) == 0) {
            return &deal->holders[i];
        }
    }
    return NULL;
}

lk_holder_set lk_everybody(void)
{
    lk_holder_set everybody;
    memset(&everybody, 0xff, sizeof everybody);
    return everybody;
}
