#include "tests/support/share_files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "core/base/memory.h"
#include "host/startup.h"

static void insist(bool condition, const char *what)
{
    if (!condition) {
        fprintf(stderr, "share_files: %s\n", what);
        abort();
    }
}

int start_up(void **state)
{
    (void)state;
    return lk_startup(0, NULL, NULL) != LK_OK;
}

const lk_signer *sample_dealer(void)
{
    static lk_signer signer;
    lk_signer_from_seed(&signer, (const uint8_t[LK_SEED_BYTES]){1});
    return &signer;
}

json_t *quoted_json(const char *text)
{
    lk_buf json = {0};
    lk_buf_add_text(&json, text);
    replace_all(&json, "'", "\"");
    json_t *value = NULL;
    lk_error err;
    insist(lk_json_load(&value, json.data, json.length, &err) == LK_OK, err.message);
    lk_buf_free(&json);
    return value;
}

lk_status try_deal(lk_deal *deal, const char *request, lk_error *err)
{
    json_t *object = quoted_json(request);
    if (json_object_get(object, "secret") == NULL && json_object_get(object, "generate") == NULL) {
        lk_json_set(&object, "secret", json_string(SAMPLE_BASE64));
    }
    *deal = (lk_deal){0};
    lk_deal_request parsed;
    lk_status status = lk_deal_request_from_json(&parsed, object, err);
    status = status == LK_OK ? lk_deal_make(deal, &parsed, sample_dealer(), NULL, err) : status;
    lk_deal_request_free(&parsed);
    json_decref(object);
    return status;
}

lk_deal sample_deal(const char *request)
{
    lk_deal deal;
    lk_error err;
    insist(try_deal(&deal, request, &err) == LK_OK, err.message);
    return deal;
}

lk_deal sample_blind_deal(const char *policy, bool compact, bool cards)
{
    static const char key[] = "age1zvkyg2lqzraa2lnjvqej32nkuu0ues2s82hzrye869xeexvn73equnujwj";
    LK_AUTO(lk_deal_request) request = {
        .compact = compact, .cards = cards, .blind = true, .inviter = sample_dealer()->public_key};
    lk_buf_add(&request.secret, SAMPLE_SECRET, sizeof SAMPLE_SECRET - 1);
    lk_deal deal = {0};
    insist(lk_text_keep(&request.policy, policy) &&
               lk_recipients_add(&request.recoverers, "ops", key, NULL) == LK_OK &&
               lk_deal_make(&deal, &request, NULL, NULL, NULL) == LK_OK,
           "cannot deal blind");
    return deal;
}

const lk_buf *file_of(const lk_deal *deal, const char *holder)
{
    const size_t index = lk_access_find(&deal->manifest.description.access, holder);
    insist(index != SIZE_MAX, "no such holder");
    return &deal->shares[index].text;
}

lk_pool *pool_of(const lk_deal *deal, const char *holders, const lk_pool_options *options)
{
    lk_pool *pool = NULL;
    insist(lk_pool_new(&pool, options, NULL) == LK_OK, "no pool");
    for (const char *at = holders; *at != '\0'; at += strspn(at, " ")) {
        lk_name name = {0};
        const size_t length = strcspn(at, " ");
        memcpy(name.text, at, length);
        pool_add(pool, name.text, file_of(deal, name.text));
        at += length;
    }
    return pool;
}

void pool_add(lk_pool *pool, const char *source, const lk_buf *text)
{
    insist(lk_pool_add(pool, source, text->data, text->length, NULL) == LK_OK, "cannot add");
}

lk_status recover_sample(lk_pool *pool, lk_error *err)
{
    lk_buf secret = {0};
    const lk_status status = lk_pool_recover(pool, &secret, err);
    insist(secret.length == (status == LK_OK ? sizeof SAMPLE_SECRET - 1 : 0) &&
               memcmp(lk_buf_text(&secret), SAMPLE_SECRET, secret.length) == 0,
           "recovered other bytes than the secret");
    lk_buf_free(&secret);
    return status;
}

void replace_all(lk_buf *text, const char *from, const char *to)
{
    lk_buf result = {0};
    const char *rest = lk_buf_text(text);
    for (const char *hit = NULL; (hit = strstr(rest, from)) != NULL; rest = hit + strlen(from)) {
        lk_buf_add(&result, rest, (size_t)(hit - rest));
        lk_buf_add_text(&result, to);
    }
    lk_buf_add_text(&result, rest);
    lk_buf_free(text);
    *text = result;
}
