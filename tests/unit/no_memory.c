/* Each allocation of a deal and of a recovery fails in turn: alone, and with all that follow. */
#include <stdio.h>

#include "core/base/memory.h"
#include "lib/registration.h"
#include "tests/faults/inject.h"
#include "tests/support/share_files.h"
#include "tests/support/unit.h"

typedef struct {
    lk_buf request;
    lk_deal deal; /* what the request gives when nothing fails */
    lk_age_identity key;
    lk_deal rival;
} scene;

/* Returns NULL, or what went wrong. */
typedef const char *attempt(const scene *given);

static const char *judge_status(lk_status status, const lk_error *err)
{
    const bool hit = faults->steps >= faults->first;
    if (status == LK_OK || (hit && status == LK_E_MEMORY && strstr(err->message, "memory"))) {
        return NULL;
    }
    print_message("%s\n", err->message);
    return "another error than a lack of memory";
}

static lk_status make_deal(lk_deal *deal, const lk_buf *text, lk_error *err)
{
    json_t *body = NULL;
    lk_deal_request request = {0};
    *deal = (lk_deal){0};
    faults->seed = 1;
    faults->draws = 0;
    lk_status status = lk_json_load(&body, text->data, text->length, err);
    status = status == LK_OK ? lk_deal_request_from_json(&request, body, err) : status;
    status = status == LK_OK ? lk_deal_make(deal, &request, sample_dealer(), NULL, err) : status;
    lk_deal_request_free(&request);
    json_decref(body);
    return status;
}

static lk_status recover(lk_buf *secret, const lk_deal *deal, const scene *given, lk_error *err)
{
    lk_age_identity key = given->key;
    const lk_age_identities identities = {.count = 1, .items = &key};
    lk_pool *pool = NULL;
    lk_status status = lk_pool_new(&pool, &(lk_pool_options){.identities = &identities}, err);
    for (size_t i = 0; status == LK_OK && i <= deal->share_count; i++) {
        /* The first share comes again, cut off, for the code that sets one aside. */
        const lk_buf *text = &deal->shares[i % deal->share_count].text;
        const size_t length = i < deal->share_count ? text->length : text->length / 2;
        status = lk_pool_add(pool, "share", text->data, length, err);
    }
    if (status == LK_OK && deal->kit.length > 0) {
        status = lk_pool_add(pool, "kit", deal->kit.data, deal->kit.length, err);
    }
    status = status == LK_OK ? lk_pool_recover(pool, secret, err) : status;
    lk_pool_free(pool);
    return status;
}

static const char *try_recovering(const lk_deal *deal, const scene *given)
{
    lk_buf secret = {0};
    lk_error err = {0};
    const lk_status status = recover(&secret, deal, given, &err);
    const bool right = secret.length == (status == LK_OK ? sizeof SAMPLE_SECRET - 1 : 0) &&
                       memcmp(lk_buf_text(&secret), SAMPLE_SECRET, secret.length) == 0;
    lk_buf_free(&secret);
    return right ? judge_status(status, &err) : "other bytes than the secret";
}

static const char *recovery(const scene *given)
{
    return try_recovering(&given->deal, given);
}

static const char *dealing(const scene *given)
{
    lk_deal deal;
    lk_error err = {0};
    const lk_status status = make_deal(&deal, &given->request, &err);
    faults->kind = FAULT_NONE;
    if (status != LK_OK) {
        return deal.shares == NULL ? judge_status(status, &err) : "shares from a failed deal";
    }
    const char *flaw = deal.share_count == given->deal.share_count ? try_recovering(&deal, given)
                                                                   : "a share is missing";
    for (size_t i = 0; flaw == NULL && i < deal.share_count; i++) {
        if (deal.shares[i].text.length != given->deal.shares[i].text.length) {
            flaw = "a share file is not whole";
        }
    }
    lk_deal_free(&deal);
    return flaw;
}

static const char *run(attempt *work, const scene *given, int64_t first, int64_t last)
{
    const int64_t blocks = faults->blocks;
    faults->first = first;
    faults->last = last;
    faults->steps = 0;
    faults->kind = FAULT_MEMORY;
    const char *flaw = work(given);
    faults->kind = FAULT_NONE;
    return flaw == NULL && faults->blocks != blocks ? "a leak" : flaw;
}

/* Returns the first flaw. `*count` is the number of allocations, or the one that showed the flaw.
 */
static const char *sweep(attempt *work, const scene *given, int64_t *count)
{
    const bool all = getenv("LK_ALL_FAULTS") != NULL;
    for (*count = 1;; ++*count) {
        const char *flaw = run(work, given, *count, *count);
        if (flaw == NULL && faults->steps < *count) {
            --*count;
            return NULL;
        }
        if (flaw == NULL && (all || *count % 8 == 0)) {
            flaw = run(work, given, *count, INT64_MAX);
        }
        if (flaw != NULL) {
            return flaw;
        }
    }
}

static void sweep_request(const char *request)
{
    scene given = {0};
    lk_age_identity_generate(&given.key);
    lk_buf_printf(&given.request, "{'secret':'%s',%s}", SAMPLE_BASE64, request);
    replace_all(&given.request, "'", "\"");
    replace_all(&given.request, "KEY", lk_age_recipient_text(&given.key.recipient).text);
    require_ok(make_deal(&given.deal, &given.request, NULL));
    for (int recovering = 0; recovering <= 1; recovering++) {
        int64_t count = 0;
        const char *name = recovering ? "recovery" : "deal";
        const char *flaw = sweep(recovering ? recovery : dealing, &given, &count);
        if (flaw != NULL) {
            fail_msg("allocation %jd of the %s: %s", (intmax_t)count, name, flaw);
        }
        print_message("%jd allocations of the %s\n", (intmax_t)count, name);
        require(count > 100);
    }
    lk_deal_free(&given.deal);
    lk_buf_free(&given.request);
}

static void a_policy(void **state)
{
    (void)state;
    sweep_request("'policy':'José and 2 of (ann, bob, cat)','label':'root'");
}

static void a_card_and_a_key_with_their_kit(void **state)
{
    (void)state;
    sweep_request(
        "'policy':'ann and bob','single_entry':true,'cards':true,'recipients':{'bob':'KEY'}");
}

static void a_committee(void **state)
{
    (void)state;
    sweep_request("'policy':'a and 4 of (b*2, c, d, e, f, g or a and b)','compact':true");
}

static void a_layout(void **state)
{
    (void)state;
    sweep_request("'layout':" BANK_LAYOUT);
}

static void single_entries_with_sealed_delivery(void **state)
{
    (void)state;
    sweep_request("'policy':'a and b','single_entry':true,'recipients':{'a':'KEY','b':'KEY'}");
}

static const char *registering(const scene *given)
{
    lk_error err = {0};
    LK_AUTO(lk_registration) read = {0};
    json_auto_t *body = lk_registration_json(&given->deal, &(lk_recipients){0}, false);
    if (body == NULL) {
        return faults->steps >= faults->first ? NULL : "no registration";
    }
    const lk_status status = lk_registration_read(&read, body, &err);
    for (size_t i = 0; status == LK_OK && i < given->deal.share_count; i++) {
        if (read.deal.shares[i].entry.length != given->deal.shares[i].entry.length) {
            return "an entry of the kit is not whole";
        }
    }
    return judge_status(status, &err);
}

static void a_blind_deal(void **state)
{
    (void)state;
    int64_t count = 0;
    scene given = {.deal = sample_blind_deal("ann and bob", false, true)};
    assert_null(sweep(registering, &given, &count));
    print_message("%jd allocations of the registration\n", (intmax_t)count);
    require(count > 100);
    lk_deal_free(&given.deal);
}

/* A caller that ignores every failure, and asks again when memory is back. */
static const char *retrying(const scene *given)
{
    LK_AUTO_POOL lk_pool *pool = NULL;
    if (lk_pool_new(&pool, NULL, NULL) != LK_OK) {
        return NULL;
    }
    const lk_buf *files[] = {file_of(&given->deal, "a"), file_of(&given->rival, "a")};
    lk_error err;
    size_t failures = 0;
    for (size_t i = 0; i < LK_COUNT(files); i++) {
        failures += lk_pool_add(pool, "share", files[i]->data, files[i]->length, &err) != LK_OK;
    }
    failures += lk_pool_judge(pool, &err) != LK_OK;
    faults->kind = FAULT_NONE;
    const lk_status again = lk_pool_judge(pool, &err);
    const bool refused = again == LK_E_MEMORY || again == LK_E_MIXED_DEALS;
    return failures > 0 && refused ? NULL : "one of two rival deals won";
}

static void a_lack_of_memory_hides_no_rival_deal(void **state)
{
    (void)state;
    int64_t count = 0;
    scene given = {.deal = sample_deal("{'policy':'a'}"), .rival = sample_deal("{'policy':'a'}")};
    assert_null(sweep(retrying, &given, &count));
    require(count > 100);
    lk_deal_free(&given.deal);
    lk_deal_free(&given.rival);
}

static size_t refusals;

static void *count_refusals(size_t size)
{
    void *block = lk_json_allocate(size);
    refusals += block == NULL;
    return block;
}

/* The reserve is the first allocation. With every later one failing, it must carry the parse. */
static void parse_in_reserve(const lk_buf *text, size_t length)
{
    json_t *root = NULL;
    const int64_t blocks = faults->blocks;
    json_set_alloc_funcs(count_refusals, lk_json_release);
    for (int64_t first = 1; first <= 2; first++) {
        faults->first = first;
        faults->last = INT64_MAX;
        faults->steps = 0;
        faults->kind = FAULT_MEMORY;
        const lk_status status = lk_json_load(&root, text->data, length, NULL);
        faults->kind = FAULT_NONE;
        if (status != LK_E_MEMORY || root != NULL || refusals > 0 || faults->blocks != blocks) {
            fail_msg("%zu bytes of %.40s: %zu refusals", length, lk_buf_text(text), refusals);
        }
    }
    json_set_alloc_funcs(lk_json_allocate, lk_json_release);
}

static void the_reserve_holds_the_worst_documents(void **state)
{
    (void)state;
    /* A start, an item to repeat, in which # counts up, and an end. */
    static const char *const shapes[][3] = {
        {"[", "1,", "1]"},         {"[", "1.5,", "1]"},      {"[", "'',", "1]"},
        {"[", "[],", "1]"},        {"[", "{},", "1]"},       {"[", "{'':{'':{'':{}}}},", "1]"},
        {"[", "[[[[1]]]],", "1]"}, {"{", "'#':1,", "'':1}"}, {"{", "'#':'',", "'':1}"},
        {"{", "'#':{},", "'':1}"}, {"['", "x", "']"},        {"{'", "x", "':1}"},
        {"['", ",[{\\'", "']"},    {"['", "\\u00e9", "']"},  {"[0.", "1", "]"},
        {"[", "x", "]"},
    };
    for (size_t i = 0; i < LK_COUNT(shapes); i++) {
        /* Arrays, tables and the lexer's buffer waste most just after they double. */
        for (size_t power = 1; power <= 512; power *= 2) {
            for (size_t count = power - 1; count <= power + 1; count++) {
                LK_AUTO(lk_buf) text = {0};
                lk_buf_add_text(&text, shapes[i][0]);
                for (size_t item = 0; item < count; item++) {
                    for (const char *c = shapes[i][1]; *c != '\0'; c++) {
                        if (*c == '#') {
                            lk_buf_printf(&text, "%zx", item);
                        } else {
                            lk_buf_add_byte(&text, (uint8_t)*c);
                        }
                    }
                }
                lk_buf_add_text(&text, shapes[i][2]);
                replace_all(&text, "'", "\"");
                parse_in_reserve(&text, text.length);
                parse_in_reserve(&text, text.length - 1);
            }
        }
    }
}

/* Every doubling of the lexer's buffer also costs alignment, which adds up in a huge key. */
static void the_reserve_holds_a_huge_key(void **state)
{
    (void)state;
    const size_t length = ((size_t)1 << 24) - 2;
    LK_AUTO(lk_buf) text = {0};
    lk_buf_add_text(&text, "{\"");
    uint8_t *key = lk_buf_extend(&text, length);
    require(key != NULL);
    memset(key, 'x', length);
    lk_buf_add_text(&text, "\":1}");
    parse_in_reserve(&text, text.length);
}

static void *forgotten;

static const char *leaky(const scene *given)
{
    (void)given;
    void *first = lk_alloc(1, 1);
    void *second = first == NULL ? NULL : lk_alloc_locked(1, 1);
    if (second == NULL) {
        forgotten = first;
        return NULL;
    }
    lk_free(first);
    lk_free(second);
    return NULL;
}

static void the_sweep_finds_a_leak_on_a_path_of_failure(void **state)
{
    (void)state;
    int64_t count = 0;
    assert_string_equal(sweep(leaky, NULL, &count), "a leak");
    assert_int_equal(count, 2);
    lk_free(forgotten);
}

static void the_sweep_finds_a_wrong_secret(void **state)
{
    (void)state;
    int64_t count = 0;
    scene given = {.deal = sample_deal("{'policy':'a','secret':'b3RoZXI='}")};
    assert_string_equal(sweep(recovery, &given, &count), "other bytes than the secret");
    lk_deal_free(&given.deal);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_policy),
        cmocka_unit_test(a_committee),
        cmocka_unit_test(a_layout),
        cmocka_unit_test(a_blind_deal),
        cmocka_unit_test(a_card_and_a_key_with_their_kit),
        cmocka_unit_test(single_entries_with_sealed_delivery),
        cmocka_unit_test(a_lack_of_memory_hides_no_rival_deal),
        cmocka_unit_test(the_reserve_holds_the_worst_documents),
        cmocka_unit_test(the_reserve_holds_a_huge_key),
        cmocka_unit_test(the_sweep_finds_a_leak_on_a_path_of_failure),
        cmocka_unit_test(the_sweep_finds_a_wrong_secret),
    };
    return run_unit(tests, start_up);
}
