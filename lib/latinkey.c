/* The public interface. It checks pointers and hands out ownership; lib/ does the work. */
#include "lib/latinkey.h"

#include <sodium.h>

#include "core/base/memory.h"
#include "lib/deal.h"
#include "lib/plan.h"
#include "lib/pool.h"
#include "lib/report.h"
#include "proto/hierarchy.h"

struct latinkey_error {
    lk_error error;
};

struct latinkey_bytes {
    lk_buf buf;
};

struct latinkey_request {
    lk_deal_request request;
};

struct latinkey_deal {
    lk_deal deal;
    const char *suffixes[LK_MAX_HOLDERS];
};

struct latinkey_pool {
    lk_age_identities identities;
    lk_pool *pool;
};

/* Never written to. It is handed out when there is no room for another. */
static latinkey_error no_memory = {{LK_E_MEMORY, "out of memory"}};

static latinkey_error *result_of(lk_status status, const lk_error *err)
{
    if (status == LK_OK) {
        return NULL;
    }
    latinkey_error *error = status == LK_E_MEMORY ? NULL : lk_alloc(1, sizeof *error);
    if (error == NULL) {
        return &no_memory;
    }
    error->error = *err;
    error->error.status = status;
    return error;
}

/* Every call that can fail starts here. */
static lk_status begin(bool has_arguments, lk_error *err)
{
    if (!has_arguments) {
        return LK_FAIL(err, LK_E_USAGE, "an argument is NULL");
    }
    return sodium_init() < 0 ? LK_FAIL(err, LK_E_INTERNAL, "libsodium cannot start") : LK_OK;
}

/* LK_TRY for the functions of this file, which have an `err`. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        latinkey_error *failure = result_of((call), &err);                                         \
        if (failure != NULL) {                                                                     \
            return failure;                                                                        \
        }                                                                                          \
    } while (0)

/* For an output parameter, which may be NULL by mistake. */
#define CLEARED(output) ((output) != NULL && (*(output) = NULL, true))

static lk_status hand_over(latinkey_bytes **bytes, lk_buf *buf, lk_error *err)
{
    LK_TRY(LK_NEW(*bytes, 1, err));
    (*bytes)->buf = LK_TAKE(*buf);
    return LK_OK;
}

static lk_status hand_over_json(latinkey_bytes **bytes, const json_t *json, lk_error *err)
{
    LK_AUTO(lk_buf) text = {0};
    LK_TRY(lk_json_dump(&text, json, JSON_COMPACT, err));
    return hand_over(bytes, &text, err);
}

const char *latinkey_version(void)
{
    return LK_VERSION;
}

void *latinkey_json_alloc(size_t size)
{
    return lk_json_allocate(size);
}

void latinkey_json_free(void *block)
{
    lk_json_release(block);
}

const char *latinkey_error_code(const latinkey_error *error)
{
    return lk_error_info_of(error == NULL ? LK_OK : error->error.status)->code;
}

const char *latinkey_error_message(const latinkey_error *error)
{
    return error == NULL ? "" : error->error.message;
}

void latinkey_error_free(latinkey_error *error)
{
    if (error != &no_memory) {
        lk_free(error);
    }
}

const void *latinkey_bytes_data(const latinkey_bytes *bytes)
{
    return lk_buf_text(&bytes->buf);
}

size_t latinkey_bytes_length(const latinkey_bytes *bytes)
{
    return bytes->buf.length;
}

void latinkey_bytes_free(latinkey_bytes *bytes)
{
    if (bytes != NULL) {
        lk_buf_free(&bytes->buf);
        lk_free(bytes);
    }
}

latinkey_error *latinkey_request_new(latinkey_request **request, const char *policy)
{
    lk_error err;
    TRY(begin(CLEARED(request) && policy != NULL, &err));
    LK_AUTO_FREE char *copy = lk_strdup(policy);
    TRY(copy == NULL ? LK_E_MEMORY : LK_NEW(*request, 1, &err));
    (*request)->request.policy = copy;
    copy = NULL;
    return NULL;
}

latinkey_error *latinkey_request_set_label(latinkey_request *request, const char *label)
{
    lk_error err;
    TRY(begin(request != NULL && label != NULL, &err));
    TRY(lk_manifest_check_texts(label, NULL, &err));
    char *copy = lk_strdup(label);
    TRY(copy == NULL ? LK_E_MEMORY : LK_OK);
    lk_free(request->request.label);
    request->request.label = copy;
    return NULL;
}

latinkey_error *latinkey_request_set_options(latinkey_request *request, unsigned options)
{
    lk_error err;
    TRY(begin(request != NULL, &err));
    const unsigned known = LATINKEY_COMPACT | LATINKEY_CARDS | LATINKEY_PARTLY_SEALED;
    if ((options & ~known) != 0) {
        TRY(LK_FAIL(&err, LK_E_USAGE, "release %s has no option %#x", LK_VERSION,
                    options & ~known));
    }
    request->request.compact = (options & LATINKEY_COMPACT) != 0;
    request->request.cards = (options & LATINKEY_CARDS) != 0;
    request->request.partly_sealed = (options & LATINKEY_PARTLY_SEALED) != 0;
    return NULL;
}

latinkey_error *latinkey_request_add_recipient(latinkey_request *request, const char *holder,
                                               const char *recipient)
{
    lk_error err;
    TRY(begin(request != NULL && holder != NULL && recipient != NULL, &err));
    TRY(lk_recipients_add(&request->request.recipients, holder, recipient, &err));
    return NULL;
}

void latinkey_request_free(latinkey_request *request)
{
    if (request != NULL) {
        lk_deal_request_free(&request->request);
        lk_free(request);
    }
}

latinkey_error *latinkey_plan(latinkey_bytes **json, const latinkey_request *request)
{
    lk_error err;
    json_auto_t *plan = NULL;
    TRY(begin(CLEARED(json) && request != NULL, &err));
    TRY(lk_plan_json(&plan, &request->request, LK_DEFAULT_COALITIONS, &err));
    TRY(hand_over_json(json, plan, &err));
    return NULL;
}

static const char *suffix_for(const lk_deal_request *request, const lk_name *holder)
{
    if (lk_recipients_has(&request->recipients, holder->text)) {
        return request->cards ? "" : ".share.age";
    }
    return request->cards ? ".card" : ".share";
}

latinkey_error *latinkey_split(latinkey_deal **deal, const latinkey_request *request,
                               const void *secret, size_t length)
{
    lk_error err;
    TRY(begin(CLEARED(deal) && request != NULL && (secret != NULL || length == 0), &err));
    if (length > LK_MAX_SECRET) {
        TRY(LK_FAIL(
            &err, LK_E_LIMIT,
            "the secret has %zu bytes and the limit is 64 KiB; encrypt it, and split its key",
            length));
    }
    LK_AUTO(lk_buf) copy = {0};
    lk_buf_add(&copy, secret, length);
    TRY(lk_buf_check(&copy, &err));
    lk_deal_request borrowed = request->request;
    borrowed.secret = copy;
    LK_AUTO(lk_deal) made = {0};
    TRY(lk_deal_make(&made, &borrowed, NULL, NULL, &err));
    TRY(LK_NEW(*deal, 1, &err));
    for (size_t i = 0; i < made.share_count; i++) {
        (*deal)->suffixes[i] = suffix_for(&borrowed, &made.shares[i].holder);
    }
    (*deal)->deal = LK_TAKE(made);
    return NULL;
}

const char *latinkey_deal_id(const latinkey_deal *deal)
{
    return deal->deal.manifest.deal.text;
}

size_t latinkey_deal_count(const latinkey_deal *deal)
{
    return deal->deal.share_count;
}

const char *latinkey_deal_holder(const latinkey_deal *deal, size_t index)
{
    return index < deal->deal.share_count ? deal->deal.shares[index].holder.text : NULL;
}

const char *latinkey_deal_share(const latinkey_deal *deal, size_t index)
{
    return index < deal->deal.share_count ? lk_buf_text(&deal->deal.shares[index].text) : NULL;
}

const char *latinkey_deal_suffix(const latinkey_deal *deal, size_t index)
{
    return index < deal->deal.share_count ? deal->suffixes[index] : NULL;
}

const char *latinkey_deal_kit(const latinkey_deal *deal)
{
    return deal->deal.kit.length > 0 ? lk_buf_text(&deal->deal.kit) : NULL;
}

void latinkey_deal_free(latinkey_deal *deal)
{
    if (deal != NULL) {
        lk_deal_free(&deal->deal);
        lk_free(deal);
    }
}

latinkey_error *latinkey_pool_new(latinkey_pool **pool, const char *deal_id)
{
    lk_error err;
    LK_AUTO_FREE latinkey_pool *made = NULL;
    TRY(begin(CLEARED(pool), &err));
    TRY(LK_NEW(made, 1, &err));
    const lk_pool_options options = {.identities = &made->identities, .deal = deal_id};
    TRY(lk_pool_new(&made->pool, &options, &err));
    *pool = made;
    made = NULL;
    return NULL;
}

latinkey_error *latinkey_pool_add_passphrase(latinkey_pool *pool, const char *passphrase)
{
    lk_error err;
    TRY(begin(pool != NULL && passphrase != NULL, &err));
    TRY(lk_age_identities_add_passphrase(&pool->identities, passphrase, &err));
    return NULL;
}

latinkey_error *latinkey_pool_add_identity(latinkey_pool *pool, const void *bytes, size_t length)
{
    lk_error err;
    TRY(begin(pool != NULL && bytes != NULL, &err));
    TRY(lk_age_identities_read(&pool->identities, bytes, length, &err));
    return NULL;
}

latinkey_error *latinkey_pool_add(latinkey_pool *pool, const char *name, const void *bytes,
                                  size_t length)
{
    lk_error err;
    TRY(begin(pool != NULL && name != NULL && (bytes != NULL || length == 0), &err));
    TRY(lk_pool_add(pool->pool, name, length == 0 ? "" : bytes, length, &err));
    return NULL;
}

latinkey_error *latinkey_inspect(latinkey_bytes **json, latinkey_pool *pool)
{
    lk_error err;
    TRY(begin(CLEARED(json) && pool != NULL, &err));
    TRY(lk_pool_single(pool->pool, &err));
    TRY(lk_pool_check_sealed(pool->pool, &err));
    json_auto_t *inspection = lk_inspection_json(lk_pool_verdict(pool->pool));
    TRY(hand_over_json(json, inspection, &err));
    return NULL;
}

latinkey_error *latinkey_recover(latinkey_bytes **secret, latinkey_pool *pool)
{
    lk_error err;
    LK_AUTO(lk_buf) recovered = {0};
    TRY(begin(CLEARED(secret) && pool != NULL, &err));
    TRY(lk_pool_recover(pool->pool, &recovered, &err));
    TRY(lk_pool_check_unopened(pool->pool, &err));
    TRY(hand_over(secret, &recovered, &err));
    return NULL;
}

const char *latinkey_pool_deal_id(const latinkey_pool *pool)
{
    const lk_manifest *manifest = lk_pool_verdict(pool->pool)->manifest;
    return manifest == NULL ? NULL : manifest->deal.text;
}

const char *latinkey_pool_holder(const latinkey_pool *pool, size_t index)
{
    const lk_verdict *verdict = lk_pool_verdict(pool->pool);
    return index < verdict->share_count ? verdict->shares[index]->holder.text : NULL;
}

const char *latinkey_pool_warning(const latinkey_pool *pool, size_t index)
{
    const lk_verdict *verdict = lk_pool_verdict(pool->pool);
    return index < verdict->note_count ? verdict->notes[index].message : NULL;
}

const char *latinkey_pool_file(const latinkey_pool *pool)
{
    const lk_manifest *manifest = lk_pool_verdict(pool->pool)->manifest;
    return manifest == NULL ? NULL : manifest->file;
}

void latinkey_pool_free(latinkey_pool *pool)
{
    if (pool != NULL) {
        lk_pool_free(pool->pool);
        lk_age_identities_free(&pool->identities);
        lk_free(pool);
    }
}
