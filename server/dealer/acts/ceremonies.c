/* Listing ceremonies. */
#include <inttypes.h>

#include "server/dealer/acts.h"
#include "server/dealer/ceremony/loaded.h"

typedef struct {
    lk_ceremony_filter filter; /* its limit is one more than the page's */
    json_t *summaries;
    int64_t last; /* the position of the last one listed */
    bool more;
} listing;

static lk_status add_summary(lk_tx *tx, lk_stored_ceremony *ceremony, void *context, lk_error *err)
{
    (void)tx;
    listing *list = context;
    list->more = (int64_t)json_array_size(list->summaries) + 1 == list->filter.limit;
    if (list->more) {
        return LK_OK;
    }
    LK_AUTO(lk_terms) terms = {0};
    LK_TRY(lk_stored_terms(&terms, ceremony, err));
    list->last = ceremony->position;
    lk_json_append(&list->summaries, lk_ceremony_summary_json(ceremony, &terms));
    return list->summaries == NULL ? LK_NO_MEMORY(err) : LK_OK;
}

static lk_status read_summaries(lk_tx *tx, void *context, lk_error *err)
{
    listing *list = context;
    json_decref(list->summaries);
    list->summaries = json_array();
    list->more = false;
    return lk_ceremonies_list(tx, &list->filter, add_summary, list, err);
}

static void listing_free(listing *list)
{
    json_decref(list->summaries);
}

lk_status lk_view_ceremonies(json_t **answer, const lk_dealer *dealer,
                             const lk_ceremony_filter *filter, lk_error *err)
{
    LK_AUTO(listing) list = {.filter = *filter};
    list.filter.limit++;
    LK_TRY(lk_store_read(dealer->store, read_summaries, &list, err));
    *answer = json_pack("{s:O}", "ceremonies", list.summaries);
    lk_json_set(answer, "next", list.more ? json_sprintf("%" PRId64, list.last) : json_null());
    return LK_OK;
}
