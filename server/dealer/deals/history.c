#include "server/dealer/deals/history.h"

#include <sodium.h>
#include <string.h>

#include "server/dealer/deals/loaded.h"
#include "server/storage/log.h"

typedef struct {
    const lk_stored_deal *deal;
    bool created;
    bool activated;
    bool retired;
    bool erased;
    bool lost_holder;
    unsigned exposure;
    lk_holder_set revoked;
    lk_holder_set heard;
    lk_holder_set entered; /* whose entry has the digest that the log gave last */
    lk_holder_set in_kit;
} history;

static bool add_holder(lk_holder_set *set, const lk_stored_deal *deal, const char *name)
{
    const lk_stored_holder *holder = name == NULL ? NULL : lk_holder_named(deal, name);
    if (holder != NULL) {
        lk_bits_add(set->bits, (size_t)(holder - deal->holders));
    }
    return holder != NULL;
}

static bool tells(const json_t *record, const char *action)
{
    const char *found = json_string_value(json_object_get(record, "action"));
    return found != NULL && strcmp(found, action) == 0;
}

static void note_entries(history *past, const json_t *entries)
{
    for (size_t i = 0; entries != NULL && i < past->deal->holder_count; i++) {
        const lk_stored_holder *holder = &past->deal->holders[i];
        const char *logged = json_string_value(json_object_get(entries, holder->name));
        if (logged != NULL) {
            char stored[2 * LK_DIGEST_BYTES];
            sodium_bin2base64(stored, sizeof stored, holder->entry_digest.bytes, LK_DIGEST_BYTES,
                              sodium_base64_VARIANT_URLSAFE_NO_PADDING);
            lk_bits_add(past->in_kit.bits, i);
            (strcmp(logged, stored) == 0 ? lk_bits_add : lk_bits_remove)(past->entered.bits, i);
        }
    }
}

static lk_status replay(json_t *record, void *context, lk_error *err)
{
    history *past = context;
    const json_t *details = json_object_get(record, "details");
    const char *holder = json_string_value(json_object_get(details, "holder"));
    const char *actor = json_string_value(json_object_get(record, "actor"));
    (void)err;
    note_entries(past, json_object_get(details, "entries"));
    past->created |= tells(record, "deal.created");
    past->activated |= tells(record, "deal.activated");
    past->retired |= tells(record, "deal.retired");
    past->erased |= tells(record, "deal.erased");
    if (tells(record, "deal.exported")) {
        past->exposure |= LK_EXPOSED_EXPORTED;
    } else if (tells(record, "deal.recovered") && json_object_get(details, "ceremony") == NULL) {
        past->exposure |= LK_EXPOSED_RECOVERED;
    } else if (tells(record, "holder.revoked")) {
        past->lost_holder |= !add_holder(&past->revoked, past->deal, holder);
    } else if (tells(record, "holder.appointed")) {
        past->lost_holder |= !add_holder(&(lk_holder_set){0}, past->deal, holder);
    } else if (actor != NULL && strncmp(actor, LK_ACTOR_HOLDER, strlen(LK_ACTOR_HOLDER)) == 0) {
        add_holder(&past->heard, past->deal, actor + strlen(LK_ACTOR_HOLDER));
    }
    return LK_OK;
}

static const char *difference(const history *past)
{
    const lk_stored_deal *deal = past->deal;
    if (past->retired != (deal->state == LK_DEAL_RETIRED) ||
        (past->activated && deal->state == LK_DEAL_PENDING)) {
        return "it differs from the audit log on its state";
    }
    if (past->erased != (deal->erased != 0)) {
        return "it differs from the audit log on being erased";
    }
    if (deal->upgraded && (past->exposure & ~deal->exposure) != 0) {
        return "it lacks the mark of a recovery or an export that is in the audit log";
    }
    for (size_t i = 0; i < deal->holder_count; i++) {
        if (lk_bits_has(past->revoked.bits, i) != (deal->holders[i].revoked != 0)) {
            return "it differs from the audit log on who is revoked";
        }
        if ((deal->holders[i].has_entry || lk_bits_has(past->in_kit.bits, i)) &&
            !lk_bits_has(past->entered.bits, i)) {
            return "it differs from the audit log on its kit";
        }
        if (deal->holders[i].proved != 0 && !lk_bits_has(past->heard.bits, i)) {
            return "it differs from the audit log on who has answered a drill";
        }
    }
    return past->lost_holder ? "it lacks a holder whom the audit log names" : NULL;
}

lk_status lk_history_check(lk_tx *tx, const lk_stored_deal *deal, lk_error *err)
{
    history past = {.deal = deal};
    LK_TRY(lk_log_list(tx, &(lk_log_filter){.deal = deal->id}, replay, &past, err));
    /* A log that has lost the deal's beginning is broken, which its own verification reports. */
    const char *wrong = past.created ? difference(&past) : NULL;
    return wrong == NULL ? LK_OK : lk_deal_damaged(deal->id, wrong, err);
}
