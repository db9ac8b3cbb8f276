#include "server/dealer/deals/kit.h"

#include <string.h>

#include "proto/kit/kit.h"
#include "server/storage/ceremonies.h"
#include "server/storage/entries.h"

lk_status lk_kit_compose(lk_tx *tx, lk_buf *kit, const lk_loaded_deal *deal, const lk_buf *added,
                         lk_error *err)
{
    LK_AUTO(lk_buf) entries = {0};
    LK_TRY(deal->manifest.online_only ? LK_OK : lk_loaded_deal_check_sealed(deal, err));
    LK_TRY(lk_entries_load(tx, &deal->stored, &entries, err));
    if (added != NULL) {
        lk_buf_add(&entries, added->data, added->length);
    }
    return lk_kit_write(kit, &deal->manifest, &deal->sealed, &entries, err);
}

static lk_status check_collected(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                 lk_error *err)
{
    (void)tx;
    const lk_stored_deal *deal = context;
    if (strcmp(ceremony->result_id, deal->id) == 0 && ceremony->collected == 0) {
        return LK_FAIL(err, LK_E_CONFLICT,
                       "the shares of deal %s were not collected from ceremony %s, and its kit is "
                       "neither served nor changed before that",
                       deal->id, ceremony->id);
    }
    return LK_OK;
}

/* A rotation can be undone until it is collected, which holds only while no new share has left. */
lk_status lk_kit_check_released(lk_tx *tx, lk_loaded_deal *deal, lk_error *err)
{
    const char *id = deal->stored.id;
    if (!lk_deal_has_kit(&deal->stored)) {
        return LK_FAIL(err, LK_E_NOT_FOUND,
                       "deal %s has no kit: it was dealt as share files, so use one of those", id);
    }
    if (deal->stored.erased != 0) {
        return LK_FAIL(err, LK_E_DEAL_RETIRED, "deal %s has been erased, and its kit with it", id);
    }
    const lk_ceremony_filter filter = {.deal = deal->manifest.replaces.text};
    return filter.deal[0] == '\0'
               ? LK_OK
               : lk_ceremonies_list(tx, &filter, check_collected, &deal->stored, err);
}

static json_t *missing_json(const lk_stored_deal *deal)
{
    json_t *names = json_array();
    for (size_t i = 0; i < deal->holder_count; i++) {
        const lk_stored_holder *holder = &deal->holders[i];
        if (lk_holder_in_kit(holder) &&
            (holder->entry_awaited || lk_bits_has(deal->entries_lost.bits, i))) {
            lk_json_append(&names, lk_json_text(holder->name));
        }
    }
    return names;
}

typedef struct {
    const lk_dealer *dealer;
    const char *id;
    json_t **answer;
} serving;

static lk_status read_kit(lk_tx *tx, void *context, lk_error *err)
{
    const serving *work = context;
    LK_AUTO(lk_loaded_deal) deal = {0};
    LK_AUTO(lk_buf) kit = {0};
    LK_TRY(lk_loaded_deal_fetch(tx, &deal, work->dealer, work->id, LK_WITH_ALL, err));
    LK_TRY(lk_kit_check_released(tx, &deal, err));
    LK_TRY(lk_kit_compose(tx, &kit, &deal, NULL, err));
    json_decref(*work->answer);
    *work->answer = json_pack("{s:s, s:s}", "deal", work->id, "kit", lk_buf_text(&kit));
    lk_json_set(work->answer, "missing", missing_json(&deal.stored));
    return LK_OK;
}

lk_status lk_kit_serve(json_t **answer, const lk_dealer *dealer, const char *id, lk_error *err)
{
    json_auto_t *found = NULL;
    LK_TRY(lk_store_read(dealer->store, read_kit, &(serving){dealer, id, &found}, err));
    *answer = json_incref(found);
    return LK_OK;
}

void lk_entry_record(json_t **details, const char *holder, const lk_buf *entry)
{
    if (entry->length == 0) {
        return;
    }
    json_t *earlier = json_object_get(*details, "entries");
    json_t *entries = earlier == NULL ? json_object() : json_incref(earlier);
    const lk_digest digest = lk_digest_of(entry->data, entry->length);
    lk_json_set(&entries, holder, lk_json_base64url(digest.bytes, sizeof digest.bytes));
    lk_json_set(details, "entries", entries);
}

lk_status lk_relayed_request_read(lk_deal_request *request, json_t **relayed, json_t *object,
                                  lk_error *err)
{
    *relayed = json_object_get(object, "relayed");
    if (*relayed == NULL) {
        return lk_deal_request_from_json(request, object, err);
    }
    json_auto_t *rest = json_copy(object);
    if (json_object_del(rest, "relayed") != 0) {
        return LK_NO_MEMORY(err);
    }
    LK_TRY(lk_deal_request_from_json(request, rest, err));
    const size_t count = json_array_size(*relayed);
    bool sound = (json_is_array(*relayed) || json_is_null(*relayed)) && count <= LK_MAX_HOLDERS;
    for (size_t i = 0; sound && i < count; i++) {
        const char *name = json_string_value(json_array_get(*relayed, i));
        sound = name != NULL && lk_recipients_has(&request->recipients, name);
    }
    *relayed = count > 0 ? *relayed : NULL;
    return sound ? LK_OK
                 : LK_FAIL(err, LK_E_INPUT,
                           "the field \"relayed\" must list holders who are in \"recipients\"");
}
