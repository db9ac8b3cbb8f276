#include "server/dealer/deals/record.h"

#include <string.h>

#include "core/base/memory.h"
#include "lib/report.h"
#include "proto/ceremony/terms.h"
#include "proto/share/roster.h"
#include "server/dealer/deals/kit.h"
#include "server/dealer/deals/wrap.h"
#include "server/storage/custody.h"

static json_t *text_or_null(const char *text)
{
    return text == NULL || *text == '\0' ? json_null() : lk_json_text(text);
}

json_t *lk_time_or_null(int64_t seconds)
{
    return seconds == 0 ? json_null() : lk_json_time(seconds);
}

static bool key_shown(const lk_deal *made)
{
    return made->generated.length > 0 || made->key_shown;
}

static lk_status log_creation(lk_tx *tx, const lk_stored_deal *deal, const lk_deal *made,
                              const lk_delivery *delivery, lk_error *err)
{
    json_t *details = json_object();
    lk_json_set(&details, "policy", text_or_null(deal->policy));
    lk_json_set(&details, "label", text_or_null(deal->label));
    lk_json_set(&details, "holder_count", json_integer((json_int_t)deal->holder_count));
    lk_json_set(&details, "online_only", json_boolean(deal->online_only));
    lk_json_set(&details, "replaces", text_or_null(deal->replaces));
    lk_json_set(&details, "manifest",
                lk_json_base64url(made->manifest.digest.bytes, LK_DIGEST_BYTES));
    lk_public_key keys[LK_MAX_HOLDERS];
    lk_deal_possession_keys(keys, made);
    lk_json_set(
        &details, "keys",
        lk_json_base64url(lk_roster_digest(keys, made->share_count).bytes, LK_DIGEST_BYTES));
    if (deal->blind || deal->delay > 0 || deal->drill_every > 0) {
        lk_guard_set(&details, deal->blind, deal->delay, deal->drill_every);
        lk_recoverers_set(&details, &made->manifest);
    }
    lk_json_set(&details, "recipients",
                json_object_size(delivery->recipients) > 0 ? json_incref(delivery->recipients)
                                                           : json_null());
    if (delivery->relayed != NULL) {
        lk_json_set(&details, "relayed", json_incref(delivery->relayed));
    }
    for (size_t i = 0; i < made->share_count; i++) {
        lk_entry_record(&details, made->shares[i].holder.text, &made->shares[i].entry);
    }
    lk_json_set(&details, "key_shown", json_boolean(key_shown(made)));
    return lk_log_act(tx, deal->creator, "deal.created", deal->id, details, err);
}

/*
 * A rotation's shares leave only when they are collected, but a blind deal's have left already.
 * `deal` may borrow from `old`.
 */
static lk_status set_marks(lk_tx *tx, lk_stored_deal *deal, lk_stored_deal *old,
                           const lk_deal *made, const lk_delivery *delivery, lk_error *err)
{
    const bool rotated = made->manifest.replaces.text[0] != '\0';
    if (!rotated || deal->blind) {
        deal->exposure = lk_exposure_of_delivery(&made->manifest, delivery) |
                         (key_shown(made) ? LK_EXPOSED_KEY_SHOWN : 0U) |
                         (rotated ? LK_EXPOSED_RECOVERED | LK_EXPOSED_REPLIES : 0U);
    }
    if (deal->state != LK_DEAL_PENDING) {
        return LK_OK;
    }
    LK_TRY(lk_deals_load(tx, old, made->manifest.replaces.text, 0, err));
    const unsigned own = deal->exposure | (deal->online_only ? 0U : LK_EXPOSED_OFFLINE_ROTATION);
    deal->exposure |= deal->blind ? own : 0U;
    lk_exposure_inherit(deal, old);
    return deal->blind ? lk_deals_mark(tx, old->id, own, err) : LK_OK;
}

lk_status lk_deal_store(lk_tx *tx, const lk_dealer *dealer, const lk_deal *made,
                        const lk_stored_deal *about, const lk_delivery *delivery, lk_error *err)
{
    LK_AUTO(lk_stored_deal) old = {0};
    LK_AUTO(lk_buf) wrapped = {0};
    LK_AUTO_FREE lk_stored_holder *holders = NULL;
    LK_TRY(LK_NEW(holders, made->share_count, err));
    for (size_t i = 0; i < made->share_count; i++) {
        holders[i].name = made->shares[i].holder.text;
        holders[i].entry = &made->shares[i].entry;
        holders[i].entry_awaited = lk_names_include(delivery->relayed, holders[i].name);
        memcpy(holders[i].possession_key, made->shares[i].possession.bytes,
               LK_POSSESSION_KEY_BYTES);
    }
    const lk_manifest *manifest = &made->manifest;
    lk_stored_deal deal = *about;
    deal.id = manifest->deal.text;
    deal.created = manifest->issued;
    deal.label = manifest->label;
    deal.policy = manifest->policy;
    deal.online_only = manifest->online_only;
    deal.blind = manifest->blind;
    deal.delay = manifest->delay;
    deal.drill_every = manifest->drill_every;
    deal.roster = lk_buf_text(&made->roster);
    deal.manifest = lk_buf_text(&manifest->token);
    deal.sealed = made->sealed.data;
    deal.sealed_length = made->sealed.length;
    deal.holder_count = made->share_count;
    deal.holders = holders;
    deal.upgraded = true;
    if (deal.online_only) {
        lk_sealed_wrap(&wrapped, dealer, &deal);
        LK_TRY(lk_buf_check(&wrapped, err));
        deal.sealed = wrapped.data;
        deal.sealed_length = wrapped.length;
    }
    LK_TRY(set_marks(tx, &deal, &old, made, delivery, err));
    LK_TRY(lk_deals_add(tx, &deal, err));
    return log_creation(tx, &deal, made, delivery, err);
}

json_t *lk_deal_shares_json(const lk_deal *made)
{
    json_t *shares = json_array();
    for (size_t i = 0; i < made->share_count; i++) {
        const lk_issued_share *share = &made->shares[i];
        json_t *item = json_pack("{s:s}", "holder", share->holder.text);
        if (share->text.length > 0) {
            lk_json_set(&item, made->kit.length > 0 ? "card" : "share",
                        json_string(lk_buf_text(&share->text)));
        }
        lk_json_append(&shares, item);
    }
    return shares;
}

json_t *lk_deal_summary_json(const lk_stored_deal *deal)
{
    json_t *summary =
        json_pack("{s:s, s:s}", "id", deal->id, "state", lk_deal_state_name(deal->state));
    lk_json_set(&summary, "created", lk_json_time(deal->created));
    lk_json_set(&summary, "creator", lk_json_text(deal->creator));
    lk_json_set(&summary, "label", text_or_null(deal->label));
    lk_json_set(&summary, "policy", text_or_null(deal->policy));
    lk_json_set(&summary, "holder_count", json_integer((json_int_t)deal->holder_count));
    lk_json_set(&summary, "online_only", json_boolean(deal->online_only));
    lk_guard_set(&summary, deal->blind, deal->delay, deal->drill_every);
    lk_json_set(&summary, "replaces", text_or_null(deal->replaces));
    lk_json_set(&summary, "exposure", lk_exposure_json(deal->exposure));
    lk_json_set(&summary, "enforced", json_boolean(lk_deal_enforces_revocation(deal)));
    lk_json_set(&summary, "erased", lk_time_or_null(deal->erased));
    return summary;
}

void lk_holder_status_set(json_t **object, const lk_stored_holder *holder)
{
    lk_json_set(object, "revoked", lk_time_or_null(holder->revoked));
    lk_json_set(object, "proved", lk_time_or_null(holder->proved));
    lk_json_set(object, "appointed", lk_time_or_null(holder->appointed));
    lk_json_set(object, "stands_for", text_or_null(holder->stands_for));
}
