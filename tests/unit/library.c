/* The public interface under the sanitisers. tests/e2e/test_library.py tries an installed copy. */
#include "host/startup.h"
#include "lib/latinkey.h"
#include "proto/age/age.h"
#include "tests/faults/inject.h"
#include "tests/support/unit.h"

typedef struct {
    latinkey_request *request;
    latinkey_deal *deal;
    latinkey_pool *pool;
    latinkey_bytes *bytes[3];
} objects;

static void objects_free(objects *held)
{
    for (size_t i = 0; i < LK_COUNT(held->bytes); i++) {
        latinkey_bytes_free(held->bytes[i]);
    }
    latinkey_pool_free(held->pool);
    latinkey_deal_free(held->deal);
    latinkey_request_free(held->request);
}

static void assert_code(latinkey_error *error, const char *code)
{
    assert_string_equal(latinkey_error_code(error), code);
    latinkey_error_free(error);
}

static latinkey_error *use_everything(const lk_age_identity *key, const lk_buf *key_file)
{
    LK_AUTO(objects) held = {0};
    const lk_age_address address = lk_age_recipient_text(&key->recipient);
    latinkey_error *error = NULL;
    if ((error = latinkey_request_new(&held.request, "ann")) != NULL ||
        (error = latinkey_request_set_label(held.request, "Root")) != NULL ||
        (error = latinkey_request_add_recipient(held.request, "ann", address.text)) != NULL ||
        (error = latinkey_plan(&held.bytes[0], held.request)) != NULL ||
        (error = latinkey_split(&held.deal, held.request, "hush", 4)) != NULL) {
        return error;
    }
    const char *share = latinkey_deal_share(held.deal, 0);
    assert_non_null(strstr(share, "BEGIN AGE"));
    if ((error = latinkey_pool_new(&held.pool, NULL)) != NULL ||
        (error = latinkey_pool_add_identity(held.pool, key_file->data, key_file->length)) != NULL ||
        (error = latinkey_pool_add(held.pool, "ann", share, strlen(share))) != NULL ||
        (error = latinkey_inspect(&held.bytes[1], held.pool)) != NULL ||
        (error = latinkey_recover(&held.bytes[2], held.pool)) != NULL) {
        return error;
    }
    assert_string_equal(latinkey_bytes_data(held.bytes[2]), "hush");
    return NULL;
}

/* Ann's key, which is under a passphrase, and Bob's card open their shares in a kit. */
static latinkey_error *use_a_kit(const lk_age_identity *key, const lk_buf *key_file)
{
    LK_AUTO(objects) held = {0};
    const lk_age_address address = lk_age_recipient_text(&key->recipient);
    latinkey_error *error = NULL;
    if ((error = latinkey_request_new(&held.request, "ann and bob")) != NULL ||
        (error = latinkey_request_set_options(held.request, LATINKEY_CARDS)) != NULL ||
        (error = latinkey_request_add_recipient(held.request, "ann", address.text)) != NULL ||
        (error = latinkey_split(&held.deal, held.request, "hush", 4)) != NULL) {
        return error;
    }
    const char *kit = latinkey_deal_kit(held.deal);
    const char *card = latinkey_deal_share(held.deal, 1);
    if ((error = latinkey_pool_new(&held.pool, NULL)) != NULL ||
        (error = latinkey_pool_add_passphrase(held.pool, "sesame")) != NULL ||
        (error = latinkey_pool_add_identity(held.pool, key_file->data, key_file->length)) != NULL ||
        (error = latinkey_pool_add(held.pool, "bob", card, strlen(card))) != NULL ||
        (error = latinkey_pool_add(held.pool, "kit", kit, strlen(kit))) != NULL ||
        (error = latinkey_recover(&held.bytes[0], held.pool)) != NULL) {
        return error;
    }
    assert_string_equal(latinkey_bytes_data(held.bytes[0]), "hush");
    return NULL;
}

typedef latinkey_error *story(const lk_age_identity *key, const lk_buf *key_file);

static void fail_each_allocation(story *use, const lk_age_identity *key, const lk_buf *key_file)
{
    const int64_t blocks = faults->blocks;
    int64_t step = 0;
    do {
        step++;
        *faults = (fault_plan){
            .kind = FAULT_MEMORY, .first = step, .last = step, .seed = 1, .blocks = blocks};
        latinkey_error *error = use(key, key_file);
        assert_code(error, error == NULL ? "ok" : "out_of_memory");
        assert_int_equal(faults->blocks, blocks);
    } while (faults->steps >= step);
    faults->first = faults->last = 0;
    assert_true(step > 100);
}

static void each_failed_allocation_gives_an_error_and_leaks_nothing(void **state)
{
    (void)state;
    lk_age_identity key;
    LK_AUTO(lk_buf) key_file = {0};
    LK_AUTO(lk_buf) locked = {0};
    lk_age_identity_generate(&key);
    lk_age_identity_write(&key_file, &key);
    fail_each_allocation(use_everything, &key, &key_file);
    const lk_age_passphrase quick = {"sesame", 1};
    assert_int_equal(lk_age_encrypt_with(&locked, key_file.data, key_file.length,
                                         lk_age_wrap_scrypt, &quick, NULL),
                     LK_OK);
    fail_each_allocation(use_a_kit, &key, &locked);
}

static void wrong_arguments_are_errors(void **state)
{
    (void)state;
    static const char large[65537];
    LK_AUTO(objects) held = {0};
    assert_code(latinkey_request_new(NULL, "ann"), "invalid_argument");
    assert_code(latinkey_request_new(&held.request, NULL), "invalid_argument");
    assert_code(latinkey_pool_new(&held.pool, "no id"), "invalid_argument");
    assert_code(latinkey_recover(&held.bytes[0], NULL), "invalid_argument");
    assert_code(latinkey_request_new(&held.request, "ann and"), "ok");
    assert_code(latinkey_request_set_label(held.request, "two\nlines"), "invalid_input");
    assert_code(latinkey_request_set_options(held.request, 8), "invalid_argument");
    assert_code(latinkey_request_set_options(NULL, 0), "invalid_argument");
    assert_code(latinkey_plan(&held.bytes[0], held.request), "invalid_policy");
    assert_code(latinkey_split(&held.deal, held.request, large, sizeof large), "limit_exceeded");
    assert_code(latinkey_pool_new(&held.pool, NULL), "ok");
    assert_code(latinkey_recover(&held.bytes[0], held.pool), "not_enough_shares");
    assert_code(latinkey_pool_add_passphrase(held.pool, NULL), "invalid_argument");
    assert_code(latinkey_pool_add(held.pool, "empty", NULL, 0), "ok");
    assert_code(latinkey_inspect(&held.bytes[0], held.pool), "invalid_share");
    assert_null(latinkey_pool_deal_id(held.pool));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_failed_allocation_gives_an_error_and_leaks_nothing),
        cmocka_unit_test(wrong_arguments_are_errors),
    };
    return lk_startup(0, NULL, NULL) == LK_OK ? run_unit(tests, NULL) : 1;
}
