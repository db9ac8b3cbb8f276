#include "server/upgrade/deals.h"

#include <string.h>

#include "server/dealer/ceremony/collected.h"
#include "server/dealer/deals/exposure.h"
#include "server/dealer/deals/wrap.h"
#include "server/dealer/tokens/orphans.h"
#include "server/storage/custody.h"
#include "server/storage/log.h"

/* A ceremony's recovery is logged when it completes, and counts only once it is collected. */
static lk_status note_recovery(json_t *record, void *context, lk_error *err)
{
    (void)err;
    if (json_object_get(json_object_get(record, "details"), "ceremony") == NULL) {
        *(unsigned *)context |= LK_EXPOSED_RECOVERED;
    }
    return LK_OK;
}

typedef struct {
    const lk_dealer *dealer;
    bool all; /* or only the ceremonies that are not closed */
} marking;

static lk_status mark_if_collected(lk_tx *tx, lk_stored_ceremony *ceremony, void *context,
                                   lk_error *err)
{
    const marking *work = context;
    if (ceremony->collected == 0 || (ceremony->closed != 0 && !work->all)) {
        return LK_OK;
    }
    const lk_status status = lk_collection_mark(tx, work->dealer, ceremony, err);
    if (status == LK_E_STORAGE || status == LK_E_NOT_FOUND) {
        /* The records are damaged, so assume the worst. */
        return lk_deals_mark(tx, ceremony->deal, LK_EXPOSED_OFFLINE_ROTATION, err);
    }
    return status;
}

/* Rewrites the row. The columns stand in for a manifest that cannot be read. */
static lk_status rewrite(lk_tx *tx, const lk_dealer *dealer, lk_stored_deal deal, unsigned marks,
                         lk_error *err)
{
    LK_AUTO(lk_manifest) manifest = {0};
    LK_AUTO(lk_stored_deal) old = {0};
    LK_AUTO(lk_buf) opened = {0};
    LK_AUTO(lk_buf) wrapped = {0};
    const lk_status read = lk_manifest_read(&manifest, deal.manifest, strlen(deal.manifest), err);
    LK_TRY(read == LK_E_MEMORY ? read : LK_OK);
    const lk_status found =
        lk_deals_load(tx, &old, read == LK_OK ? manifest.replaces.text : deal.replaces, 0, err);
    LK_TRY(found == LK_E_NOT_FOUND ? LK_OK : found);
    if (found == LK_OK) {
        lk_exposure_inherit(&deal, &old);
    } else {
        deal.exposure |= LK_EXPOSED_UNRECORDED;
    }
    /* If only the flag is damaged, a second wrapping would bury the secret. */
    lk_sealed_unwrap(&opened, dealer, &deal);
    LK_TRY(lk_buf_check(&opened, err));
    if (opened.length == 0 && (read == LK_OK ? manifest.online_only : deal.online_only)) {
        lk_sealed_wrap(&wrapped, dealer, &deal);
        LK_TRY(lk_buf_check(&wrapped, err));
        deal.sealed = wrapped.data;
        deal.sealed_length = wrapped.length;
    }
    LK_TRY(lk_deals_set_upgraded(tx, &deal, err));
    return lk_deals_mark(tx, deal.id, marks, err);
}

static lk_status upgrade_deal(lk_tx *tx, const lk_dealer *dealer, const char *id, lk_error *err)
{
    LK_AUTO(lk_stored_deal) deal = {0};
    unsigned marks = 0;
    const lk_log_filter recoveries = {.deal = id, .action = "deal.recovered"};
    LK_TRY(lk_deals_load(tx, &deal, id, LK_WITH_MANIFEST | LK_WITH_SEALED, err));
    LK_TRY(lk_log_list(tx, &recoveries, note_recovery, &marks, err));
    return rewrite(tx, dealer, deal, marks, err);
}

/* Oldest first, so that a rotation's deal finds the marks of the one that it replaces. */
lk_status lk_deals_upgrade(lk_tx *tx, const lk_dealer *dealer, lk_error *err)
{
    LK_AUTO(lk_buf) id = {0};
    int64_t position = 0;
    lk_status status = LK_OK;
    while ((status = lk_deals_next_to_upgrade(tx, &position, &id, err)) == LK_OK) {
        const lk_status done = upgrade_deal(tx, dealer, lk_buf_text(&id), err);
        LK_TRY(done == LK_E_NOT_FOUND ? LK_OK : done); /* its id is damaged */
    }
    LK_TRY(status == LK_E_NOT_FOUND ? LK_OK : status);
    const lk_ceremony_state complete = LK_CEREMONY_COMPLETE;
    return lk_ceremonies_list(tx, &(lk_ceremony_filter){.state = &complete}, mark_if_collected,
                              &(marking){dealer, .all = position != 0}, err);
}

static lk_status find_work(lk_tx *tx, void *context, lk_error *err)
{
    (void)context;
    LK_AUTO(lk_buf) id = {0};
    return lk_deals_next_to_upgrade(tx, &(int64_t){0}, &id, err);
}

static lk_status do_work(lk_tx *tx, void *context, lk_error *err)
{
    return lk_deals_upgrade(tx, context, err);
}

lk_status lk_dealer_upgrade(lk_dealer *dealer, lk_error *err)
{
    const lk_status status = lk_store_read(dealer->store, find_work, NULL, err);
    if (status != LK_E_NOT_FOUND) {
        LK_TRY(status);
        LK_TRY(lk_store_write(dealer->store, do_work, dealer, err));
    }
    return lk_orphans_cancel(dealer, err);
}
