#include <sodium.h>

#include "core/base/buffer.h"
#include "core/base/memory.h"
#include "core/base/random.h"
#include "tests/support/unit.h"

static void locked_memory_is_wiped_reused_and_falls_back(void **state)
{
    (void)state;
    if (!lk_memory_lock(4096)) {
        skip();
    }
    uint8_t *first = lk_alloc_locked(3000, 1);
    uint8_t *overflow = lk_alloc_locked(3000, 1);
    require(first != NULL && overflow != NULL);
    memset(first, 0xAB, 3000);
    memset(overflow, 0xCD, 3000);
    assert_int_equal(first[2999], 0xAB);
    const uintptr_t place = (uintptr_t)first;
    lk_free(first);
    uint8_t *second = lk_alloc_locked(3000, 1);
    assert_int_equal((uintptr_t)second, place);
    assert_true(sodium_is_zero(second, 3000));
    lk_free(second);
    lk_free(overflow);
}

static void sizes_that_overflow_are_refused(void **state)
{
    (void)state;
    assert_null(lk_alloc(SIZE_MAX / 2, 4));
    assert_null(lk_alloc_locked(SIZE_MAX, 1));
    lk_buf buf = {0};
    lk_buf_add_text(&buf, "kept");
    assert_null(lk_buf_extend(&buf, SIZE_MAX - 2));
    lk_buf_add_text(&buf, " and more");
    assert_string_equal(lk_buf_text(&buf), "kept");
    assert_int_equal(lk_buf_check(&buf, NULL), LK_E_MEMORY);
    lk_buf_free(&buf);
}

static void a_buffer_prints_long_text_and_wipes_what_is_cut(void **state)
{
    (void)state;
    lk_buf buf = {0};
    for (int width = 120; width < 140; width++) {
        lk_buf_printf(&buf, "%0*d", width, 7);
        assert_int_equal(buf.length, width);
        assert_int_equal(buf.data[width - 1], '7');
        lk_buf_truncate(&buf, 0);
        assert_true(sodium_is_zero(buf.data, (size_t)width));
    }
    lk_buf_free(&buf);
}

static void a_long_message_is_cut_between_characters(void **state)
{
    (void)state;
    lk_buf text = {0};
    for (size_t i = 0; i < 600; i++) {
        lk_buf_add_text(&text, "é");
    }
    lk_error err;
    lk_error_set(&err, LK_E_INPUT, "%s", lk_buf_text(&text));
    lk_error_prefix(&err, "%s", "a");
    assert_memory_equal(err.message, "a: é", 5);
    assert_string_equal(err.message + strlen(err.message) - 5, "é...");
    lk_buf_free(&text);
}

static void shuffles_are_even_and_repeat_only_with_a_seed(void **state)
{
    (void)state;
    lk_rng rng;
    lk_rng same;
    lk_rng_from_seed(&rng, 7);
    lk_rng_from_seed(&same, 7);
    assert_int_equal(lk_rng_below(&rng, UINT32_MAX), lk_rng_below(&same, UINT32_MAX));
    size_t seen[3][3] = {{0}};
    for (size_t i = 0; i < 6000; i++) {
        uint8_t items[3] = {0, 1, 2};
        lk_rng_shuffle(&rng, items, 3, 1);
        seen[items[0]][items[1]]++;
    }
    for (size_t i = 0; i < 9; i++) {
        assert_in_range(seen[i / 3][i % 3], i % 4 == 0 ? 0 : 900, i % 4 == 0 ? 0 : 1100);
    }
    lk_rng_from_system(&rng);
    lk_rng_from_system(&same);
    assert_memory_not_equal(rng.block, same.block, 32);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(locked_memory_is_wiped_reused_and_falls_back),
        cmocka_unit_test(sizes_that_overflow_are_refused),
        cmocka_unit_test(a_buffer_prints_long_text_and_wipes_what_is_cut),
        cmocka_unit_test(a_long_message_is_cut_between_characters),
        cmocka_unit_test(shuffles_are_even_and_repeat_only_with_a_seed),
    };
    return sodium_init() < 0 || run_unit(tests, NULL) != 0;
}
