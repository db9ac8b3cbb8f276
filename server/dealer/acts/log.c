/* The audit log, for auditors: pages of records, the signed head, and the dealer's own check. */
#include <stdio.h>
#include <string.h>

#include "server/dealer/acts.h"
#include "server/storage/tokens.h"

enum {
    PAGE_BYTES = 1024 * 1024 /* a page of long records ends early */
};

typedef struct {
    lk_log_filter filter; /* its limit is one more than the page's, to learn if more follow */
    lk_token_actor first; /* what the filter's actor may point to */
    lk_buf records;       /* JSON text, since a tree of a full page would take megabytes */
    int64_t count;
    int64_t last;
    bool more;
    lk_buf head;
} page;

/* "ann" means every token of that name, so the first one alone is asked for as "ann#1". */
static void read_actor(page *found)
{
    const char *actor = found->filter.actor;
    const char *number = actor == NULL ? NULL : strchr(actor, '#');
    found->filter.namesakes = number == NULL;
    if (number != NULL && strcmp(number, "#1") == 0) {
        snprintf(found->first.text, sizeof found->first.text, "%.*s", (int)(number - actor), actor);
        found->filter.actor = found->first.text;
    }
}

static lk_status add_record(json_t *record, void *context, lk_error *err)
{
    page *found = context;
    if (found->count == found->filter.limit - 1 || found->records.length > PAGE_BYTES) {
        found->more = true;
        return LK_OK;
    }
    lk_buf_add_text(&found->records, found->count++ == 0 ? "" : ",");
    found->last = json_integer_value(json_object_get(record, "sequence"));
    return lk_json_dump(&found->records, record, JSON_COMPACT, err);
}

static lk_status read_head(lk_tx *tx, void *context, lk_error *err)
{
    lk_buf_free(context);
    return lk_log_head_token(tx, context, err);
}

static lk_status read_page(lk_tx *tx, void *context, lk_error *err)
{
    page *found = context;
    lk_buf_free(&found->records);
    found->count = 0;
    found->more = false;
    LK_TRY(read_head(tx, &found->head, err));
    return lk_log_list(tx, &found->filter, add_record, found, err);
}

/* The key is the one that the daemon signs with, not what the database says of it. */
static json_t *head_document(const lk_dealer *dealer, const lk_buf *token)
{
    json_t *document = json_object();
    lk_json_set(&document, "dealer", json_string(lk_paserk_of(&dealer->signer->public_key).text));
    lk_json_set(&document, "head", lk_json_text(lk_buf_text(token)));
    return document;
}

static void page_free(page *found)
{
    lk_buf_free(&found->records);
    lk_buf_free(&found->head);
}

lk_status lk_view_log(lk_buf *text, const lk_dealer *dealer, const lk_log_filter *filter,
                      lk_error *err)
{
    LK_AUTO(page) found = {.filter = *filter};
    found.filter.limit++;
    read_actor(&found);
    LK_TRY(lk_store_read(dealer->store, read_page, &found, err));
    json_auto_t *rest = head_document(dealer, &found.head);
    lk_json_set(&rest, "next", found.more ? json_integer(found.last) : json_null());
    lk_buf_printf(text, "{\"records\":[%s],", lk_buf_text(&found.records));
    LK_TRY(lk_json_dump(text, rest, JSON_COMPACT | JSON_EMBED, err));
    lk_buf_add_text(text, "}");
    return lk_buf_check(text, err);
}

lk_status lk_view_log_head(json_t **answer, const lk_dealer *dealer, lk_error *err)
{
    LK_AUTO(lk_buf) token = {0};
    LK_TRY(lk_store_read(dealer->store, read_head, &token, err));
    *answer = head_document(dealer, &token);
    return LK_OK;
}

static lk_status walk_log(lk_tx *tx, void *context, lk_error *err)
{
    lk_log_check_free(context);
    return lk_log_verify(tx, context, err);
}

lk_status lk_view_log_check(json_t **answer, const lk_dealer *dealer, lk_error *err)
{
    LK_AUTO(lk_log_check) check = {.dealer = dealer->signer->public_key};
    LK_TRY(lk_store_read(dealer->store, walk_log, &check, err));
    *answer = lk_log_check_json(&check);
    return LK_OK;
}
