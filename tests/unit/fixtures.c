/* Format 1 is a promise: these files, and the possession keys that dealers keep, work for ever. */
#include <stdio.h>

#include "tests/support/share_files.h"
#include "tests/support/unit.h"

static lk_pool *pool_from(const char *const *names, size_t count)
{
    lk_pool *pool = NULL;
    require_ok(lk_pool_new(&pool, NULL, NULL));
    for (size_t i = 0; i < count; i++) {
        char bytes[8192];
        snprintf(bytes, sizeof bytes, "tests/fixtures/v1/%s.share", names[i]);
        FILE *file = fopen(bytes, "rb");
        require(file != NULL);
        const size_t length = fread(bytes, 1, sizeof bytes, file);
        fclose(file);
        require_ok(lk_pool_add(pool, names[i], bytes, length, NULL));
    }
    return pool;
}

static void format_1_recovers(void **state)
{
    (void)state;
    static const char *const quorums[][3] = {
        {"policy/director", "policy/ann", "policy/bob"},
        {"policy/director", "policy/eve", "policy/jose"},
        {"layout/director", "layout/e1", "layout/e2"},
        {"layout/director", "layout/e3", "layout/e4"},
    };
    for (size_t i = 0; i < LK_COUNT(quorums); i++) {
        lk_pool *pool = pool_from(quorums[i], 3);
        require_ok(recover_sample(pool, NULL));
        assert_int_equal(lk_pool_verdict(pool)->note_count, 0);
        lk_pool_free(pool);
    }
}

static void format_1_gives_the_same_possession_key(void **state)
{
    (void)state;
    lk_pool *pool = pool_from((const char *[]){"policy/ann"}, 1);
    require_ok(lk_pool_single(pool, NULL));
    lk_signer key;
    lk_share_possession_key(&key, &lk_pool_verdict(pool)->shares[0]->token);
    assert_string_equal(lk_paserk_of(&key.public_key).text,
                        "k4.public.vbrrpVkzw_7w9bPRkvu-4qQWVaA-A4A1pzXRSX81uP8");
    lk_pool_free(pool);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(format_1_recovers),
        cmocka_unit_test(format_1_gives_the_same_possession_key),
    };
    return run_unit(tests, start_up);
}
