/* Showing a deal's kit, and taking an entry that only the client could encrypt. */
#include "server/dealer/deals/kit.h"

#include <string.h>

#include "proto/kit/entry.h"
#include "server/dealer/acts.h"
#include "server/dealer/ceremony/revoke.h"
#include "server/storage/entries.h"

lk_status lk_view_kit(json_t **answer, const lk_dealer *dealer, const char *id, lk_error *err)
{
    lk_deal_id checked;
    LK_TRY(lk_deal_id_find(&checked, id, err));
    return lk_kit_serve(answer, dealer, checked.text, err);
}

typedef struct {
    const lk_call *call;
    lk_deal_id id;
    const char *typed; /* the holder's name */
    lk_kit_entry entry;
    lk_loaded_deal deal;
    const lk_name *holder;
} relaying;

static void relaying_free(relaying *work)
{
    lk_kit_entry_free(&work->entry);
    lk_loaded_deal_free(&work->deal);
}

static lk_status replace(lk_tx *tx, const relaying *work, const lk_stored_holder *holder,
                         lk_error *err)
{
    /* Written anew, so that none of the caller's prose gets into the kit. */
    LK_AUTO(lk_buf) text = {0};
    lk_kit_entry_write(&text, &work->deal.manifest, work->holder, LK_ENTRY_KEY,
                       &work->entry.message);
    LK_TRY(lk_buf_check(&text, err));
    if (holder->revoked != 0) {
        return LK_FAIL(err, LK_E_REVOKED, "%s's share has been revoked", holder->name);
    }
    if (!holder->entry_awaited) {
        const lk_digest digest = lk_digest_of(text.data, text.length);
        return lk_digest_equal(&digest, &holder->entry_digest)
                   ? LK_OK
                   : LK_FAIL(err, LK_E_CONFLICT,
                             "the dealer awaits no entry for %s: it takes one, once, for a holder "
                             "whom the request named in \"relayed\". Rotate the deal instead",
                             holder->name);
    }
    LK_TRY(lk_entries_replace(tx, work->id.text, holder->name, &text, err));
    json_t *details = json_pack("{s:s}", "holder", holder->name);
    lk_entry_record(&details, holder->name, &text);
    return lk_log_act(tx, work->call->actor, "entry.relayed", work->id.text, details, err);
}

static lk_status commit_entry(lk_tx *tx, void *context, lk_error *err)
{
    relaying *work = context;
    lk_loaded_deal *deal = &work->deal;
    size_t index = 0;
    lk_loaded_deal_free(deal);
    LK_TRY(lk_loaded_deal_fetch(tx, deal, work->call->dealer, work->id.text, 0, err));
    LK_TRY(lk_deal_in_force(work->id.text, deal->stored.state, err));
    LK_TRY(lk_kit_check_released(tx, deal, err));
    LK_TRY(lk_roster_find(&index, &deal->roster, work->typed, err));
    work->holder = &deal->roster.holders[index];
    return replace(tx, work, &deal->stored.holders[index], err);
}

static lk_status attempt(relaying *work, const lk_call *call, lk_error *err)
{
    const char *text = "";
    const lk_field fields[] = {{"holder", .text = &work->typed}, {"entry", .text = &text}};
    LK_TRY(lk_deal_id_find(&work->id, call->id, err));
    LK_TRY(lk_call_fields(call, fields, LK_COUNT(fields), err));
    LK_TRY(lk_kit_entry_parse(&work->entry, &work->id, text, strlen(text), err));
    if (work->entry.kind != LK_ENTRY_KEY) {
        return LK_FAIL(err, LK_E_INPUT, "the entry must be for a holder's key, not for a card");
    }
    return lk_store_write(call->dealer->store, commit_entry, work, err);
}

lk_status lk_act_relay_entry(lk_call *call, lk_error *err)
{
    LK_AUTO(relaying) work = {.call = call};
    const lk_status status = attempt(&work, call, err);
    if (status != LK_OK) {
        return lk_call_refuse(call, "entry.refused", work.deal.stored.id, json_object(), status,
                              err);
    }
    return lk_call_answer(
        call, json_pack("{s:s, s:s}", "deal", work.id.text, "holder", work.holder->text), err);
}
