#include "server/deals/known.h"

#include <stdio.h>
#include <string.h>

lk_status lk_request_deal_id(const lk_request *request, lk_deal_id *id, lk_error *err)
{
    if (lk_deal_id_parse(id, lk_request_path(request, "id"), NULL) != LK_OK) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "there is no such deal: an id has 32 hexadecimal digits, as `latinkey "
                       "list` shows");
    }
    return LK_OK;
}

static lk_status damaged(const lk_known_deal *deal, lk_error *err)
{
    return LK_FAIL(err, LK_E_STORAGE,
                   "the stored record of deal %s is damaged; restore the database from a backup",
                   deal->stored.id);
}

static bool seat_holder(lk_access *roster, const lk_access *dealt, size_t index,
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

static lk_status build_roster(lk_known_deal *deal, lk_error *err)
{
    const lk_access *dealt = &deal->manifest.description.access;
    const size_t count = deal->stored.holder_count;
    if (count < dealt->holder_count || count > LK_MAX_ROSTER) {
        return damaged(deal, err);
    }
    lk_access *roster = &deal->roster;
    const lk_status status =
        lk_access_init(roster, count, dealt->part_count, dealt->slot_count, err);
    if (status != LK_OK) {
        return status;
    }
    memcpy(roster->parts, dealt->parts, dealt->part_count * sizeof *dealt->parts);
    memcpy(roster->slots, dealt->slots, dealt->slot_count * sizeof *dealt->slots);
    for (size_t i = 0; i < count; i++) {
        if (!seat_holder(roster, dealt, i, &deal->stored.holders[i])) {
            return damaged(deal, err);
        }
    }
    return LK_OK;
}

lk_status lk_known_deal_read(lk_known_deal *deal, const lk_dealer *dealer, lk_error *err)
{
    const lk_stored_deal *stored = &deal->stored;
    const lk_public_key *own = &dealer->signer->public_key;
    lk_status status = lk_manifests_borrow(&deal->manifest, &deal->loan, stored->manifest, err);
    if (status == LK_E_MEMORY || status == LK_E_VERSION) {
        return status;
    }
    /* Whoever can write to the database must not be able to plant a deal of their own in it. */
    if (status != LK_OK || strcmp(deal->manifest.deal.text, stored->id) != 0 ||
        memcmp(deal->manifest.dealer.bytes, own->bytes, sizeof own->bytes) != 0) {
        return damaged(deal, err);
    }
    if (stored->sealed_length > 0) {
        lk_buf_add(&deal->sealed, stored->sealed, stored->sealed_length);
    }
    status = lk_buf_check(&deal->sealed, err);
    return status == LK_OK ? build_roster(deal, err) : status;
}

lk_status lk_known_deal_load(lk_known_deal *deal, const lk_dealer *dealer, const char *id,
                             unsigned with, lk_error *err)
{
    const lk_status status = lk_store_load_deal(dealer->store, &deal->stored, id,
                                                with | LK_WITH_MANIFEST | LK_WITH_HOLDERS, err);
    return status == LK_OK ? lk_known_deal_read(deal, dealer, err) : status;
}

lk_status lk_deal_in_force(const char *id, lk_deal_state state, lk_error *err)
{
    if (state == LK_DEAL_RETIRED) {
        return LK_FAIL(err, LK_E_DEAL_RETIRED,
                       "deal %s is retired; use the shares of the deal that replaced it", id);
    }
    return LK_OK;
}

lk_status lk_known_deal_pool(lk_pool **pool, const lk_known_deal *deal, lk_error *err)
{
    const lk_pool_options options = {.manifest = &deal->manifest,
                                     .sealed = deal->sealed.length > 0 ? &deal->sealed : NULL,
                                     .roster = &deal->roster};
    lk_status status = lk_pool_new(pool, &options, err);
    for (size_t i = 0; status == LK_OK && i < deal->stored.holder_count; i++) {
        if (deal->stored.holders[i].revoked != 0) {
            status = lk_pool_revoke(*pool, deal->stored.holders[i].name, err);
        }
    }
    return status;
}

void lk_known_deal_free(lk_known_deal *deal)
{
    lk_stored_deal_free(&deal->stored);
    lk_manifests_release(deal->loan);
    lk_buf_free(&deal->sealed);
    lk_access_free(&deal->roster);
    *deal = (lk_known_deal){0};
}
