/* Request bodies and layout files. What is accepted survives a round trip; small deals are made. */
#include "proto/deal/request.h"

#include <string.h>

#include "proto/deal/layout.h"
#include "tests/fuzz/fuzz.h"
#include "tests/fuzz/routes/routes.h"
#include "tests/support/share_files.h"

enum {
    DEAL_REQUEST,
    LAYOUT_FILE,
    OTHER_ROUTE, /* the rest of the mode says which */
    READERS
};

/* Larger deals are legal but slow, and would leave the fuzzer few tries. */
enum {
    SMALL_ORDER = 8,
    SMALL_POLICY = 24
};

static void seed_json(unsigned mode, const char *quoted)
{
    lk_buf text = {0};
    lk_age_identity key;
    lk_age_identity_generate(&key);
    lk_buf_add_text(&text, quoted);
    replace_all(&text, "'", "\"");
    replace_all(&text, "RECIPIENT", lk_age_recipient_text(&key.recipient).text);
    fuzz_seed(mode, text.data, text.length);
    lk_buf_free(&text);
}

void fuzz_start(void)
{
    seed_json(DEAL_REQUEST, "{'policy':'2 of (a, b, c)','secret':'" SAMPLE_BASE64 "','label':'k'}");
    seed_json(DEAL_REQUEST, "{'policy':'a and b','generate':32,'order':6,'kind':'type-i',"
                            "'single_entry':true,'online_only':true,'file':'disk.age'}");
    seed_json(DEAL_REQUEST, "{'policy':'a or b','generate':16,'order':5,"
                            "'theta':'(Id;(Id,(12345),(12345)))',"
                            "'recipients':{'a':'RECIPIENT','b':'RECIPIENT'}}");
    seed_json(DEAL_REQUEST, "{'layout':" BANK_LAYOUT ",'secret':'AA=='}");
    seed_json(DEAL_REQUEST, "{'policy':'a','generate':16,'delay':3600,'drill_every':86400}");
    seed_json(LAYOUT_FILE, BANK_LAYOUT);
    seed_json(LAYOUT_FILE, "{'square':'132/213/321','theta':'((12);(Id,(123),(12)))',"
                           "'holders':{'a':[[1,1,1]],'b':[[2,3,3],[3,3,1]]}}");
    seed_json(LAYOUT_FILE, "{“square”:['0 1','1 0'],\r\n'theta':'(Id;(Id,Id,Id))',"
                           "'holders':{'José':[[1,1,1]]}}");
    seed_json(DEAL_REQUEST,
              "{'a':[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[['\\\\']]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]]}");
    fuzz_routes_start(OTHER_ROUTE, READERS);
}

static bool is_small(const lk_deal_request *request)
{
    return request->order <= SMALL_ORDER && request->layout.square.order <= SMALL_ORDER &&
           (request->policy == NULL || strlen(request->policy) <= SMALL_POLICY) &&
           (request->theta == NULL || request->order != 0);
}

static void deal_and_recover(const lk_deal_request *request)
{
    lk_deal deal;
    lk_error err = {0};
    if (!is_small(request) ||
        !fuzz_accepted(lk_deal_make(&deal, request, sample_dealer(), NULL, &err), &err)) {
        return;
    }
    lk_pool *pool =
        pool_of(&deal, "", &(lk_pool_options){.sealed = &deal.sealed, .manifest = &deal.manifest});
    for (size_t i = 0; i < deal.share_count; i++) {
        pool_add(pool, "share", &deal.shares[i].text);
    }
    const lk_buf *dealt = request->generate > 0 ? &deal.generated : &request->secret;
    lk_buf secret = {0};
    REQUIRE(lk_pool_recover(pool, &secret, NULL) == (deal.encrypted ? LK_E_DECRYPT : LK_OK));
    REQUIRE(fuzz_same(&secret, dealt->data, deal.encrypted ? 0 : dealt->length));
    lk_buf_free(&secret);
    lk_pool_free(pool);
    lk_deal_free(&deal);
}

static void check_request(const lk_deal_request *request)
{
    lk_deal_request again;
    json_t *written = lk_deal_request_json(request);
    REQUIRE(lk_deal_request_from_json(&again, written, NULL) == LK_OK);
    json_t *rewritten = lk_deal_request_json(&again);
    REQUIRE(json_equal(written, rewritten));
    json_decref(written);
    json_decref(rewritten);
    lk_deal_request_free(&again);
    deal_and_recover(request);
}

static void read_body(const fuzz_input *input)
{
    json_t *body = NULL;
    lk_deal_request request;
    lk_error err = {0};
    if (fuzz_accepted(lk_json_load(&body, input->bytes, input->length, &err), &err) &&
        fuzz_accepted(lk_deal_request_from_json(&request, body, &err), &err)) {
        check_request(&request);
        lk_deal_request_free(&request);
    }
    json_decref(body);
}

static void read_layout(const fuzz_input *input)
{
    lk_deal_request request = {.generate = LK_MIN_GENERATED};
    lk_error err = {0};
    if (fuzz_accepted(lk_layout_read(&request.layout, input->bytes, input->length, &err), &err)) {
        check_request(&request);
    }
    lk_deal_request_free(&request);
}

static void post_body(const fuzz_input *input)
{
    json_t *body = NULL;
    lk_deal_request rotation = {0};
    if (lk_json_load(&body, input->bytes, input->length, NULL) == LK_OK &&
        (lk_deal_request_from_json(&rotation, json_object_get(body, "rotation"), NULL) != LK_OK ||
         is_small(&rotation))) {
        fuzz_routes_post(input->mode / READERS, body);
    }
    lk_deal_request_free(&rotation);
    json_decref(body);
}

void fuzz_one(const fuzz_input *input)
{
    switch (input->mode % READERS) {
    case DEAL_REQUEST:
        read_body(input);
        break;
    case LAYOUT_FILE:
        read_layout(input);
        break;
    default:
        post_body(input);
    }
}
